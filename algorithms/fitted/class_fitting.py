"""Fits a model of classes from a sample, by their examples and by any plots of known cover."""

from dataclasses import replace

import numpy as np

from algorithms.arrays import Floats, Integers, has_data
from algorithms.errors import InputError
from algorithms.fitted.fitting import (
    FEWEST_TO_LEARN_FROM,
    assigned_part,
    intimate_model,
    measured,
    model_of,
    relighting_for,
    with_ranges,
)
from algorithms.fitted.materials import Materials
from algorithms.fitted.model import AnyUnmixer, ClassTrial, FittedModel
from algorithms.fitted.sample import Features, Sample
from algorithms.shadows.relighting import Relighting
from algorithms.spectra.scale import white_of
from algorithms.unmixing.classes.examples import Examples
from algorithms.unmixing.classes.gathering import patches_of
from algorithms.unmixing.classes.mesma import Mesma, MesmaLimits
from algorithms.unmixing.classes.methods import ClassMethod, Learner
from algorithms.unmixing.classes.mixtures import Mixer
from algorithms.unmixing.classes.plan import ClassChoice, plan_for
from algorithms.unmixing.classes.pruning import representatives
from algorithms.unmixing.classes.regression import RegressionUnmixer
from algorithms.unmixing.classes.teaching.plots import FEWEST_PLOTS, PlotLesson, Plots, PlotsAlone
from algorithms.unmixing.classes.teaching.space import COMPONENTS
from algorithms.unmixing.classes.teaching.taught import TRUSTED, Taught, TaughtUnmixer
from algorithms.unmixing.intimate import HapkeUnmixer, fit_factors, proportions_of
from algorithms.unmixing.linear import Unmixer
from algorithms.unmixing.unassigned import CERTAIN, Unassigned
from algorithms.unmixing.weighted import WeightedUnmixer

MOST_TO_EXPLAIN_BY = 40
"""A regression fits nothing, so its residual is what a mixture of this many examples leaves."""
BY_PLOTS = "plots"
MOST_PARTS_HELD_OUT = 50


def is_taught_by_pixels(choice: ClassChoice, *, has_library: bool) -> bool:
    """Whether labelled pixels are to be gathered and learnt from as `taught` does."""
    return choice in ("auto", "taught") and not has_library


def fit_classes(
    classes: Materials,
    sample: Sample,
    choice: ClassChoice = "auto",
    *,
    are_pixels: bool = False,
    plots: Plots | None = None,
    limits: MesmaLimits | None = None,
    white: float | None = None,
    numbers: Integers | None = None,
    seed: int = 0,
    leaves_unassigned: bool = True,
) -> FittedModel:
    """Fit a model of classes, whose variants are examples.

    `auto` is `hapke` if that fits clearly better. Else it is `taught` if the examples `are_pixels` of the scene, and
    otherwise the method that does best on held-out ones.
    `plots`, on all of the scene's bands, then correct it.
    `limits`, `white` and `numbers` are MESMA's: its limits, the value of a reflectance of 1, and the examples' numbers.
    By those limits it leaves pixels unmodelled, so it leaves none unassigned.
    """
    if intimate := intimate_model(classes, sample, choice, by_means=True):
        return measured(_in_proportions(intimate, plots, sample), sample, None)
    assert choice != "hapke"
    bands, relighting, reason = classes.bands_in(sample.bands)[1], None, ""
    examples, limits = Examples(classes.spectra[:, bands], classes.owners), limits or MesmaLimits()
    if choice == "auto" and are_pixels and len(classes.names) <= COMPONENTS:
        choice, reason = "taught", "the examples are pixels of the scene"
    if choice == "taught":
        patches = None if classes.pixels is None else patches_of(classes.pixels, classes.owners)
        examples, relighting = in_full_sun(replace(examples, patches=patches), sample, bands)
    elif choice == "auto":
        relighting = relighting_for(classes, sample)
    lit = sample.under(relighting)
    features = lit.on(bands)
    if not len(features.pixels):
        raise InputError("The scene has no pixel with data in every band that is used.")
    plots, ground = plots and _as_seen(plots, bands, relighting).with_absent_classes(examples), None
    if leaves_unassigned and choice != "mesma" and len(features.pixels) >= FEWEST_TO_LEARN_FROM:
        ground = Unassigned.fit(_with_plots_as_examples(examples, plots), features.pixels)
    assigned = assigned_part(lit, bands, ground).on(bands)
    pixels = assigned.pixels
    if choice == "mesma":
        limits = replace(limits, white=white or _usual_white(pixels, examples.spectra))
    learner = Learner(assigned.space, Mixer.like(pixels, examples), limits, seed)
    taught = _class_unmixer(choice, examples, learner, numbers) if choice == "taught" else None
    # A slip would count as an error of the method.
    trusted = examples.only(taught.trust > TRUSTED) if isinstance(taught, TaughtUnmixer) else examples
    plan = plan_for(choice, trusted, learner, assigned.chooser)
    unmixer = taught or _class_unmixer(plan.method, examples, learner, numbers)
    trial = plan.trials[plan.method]
    errors = {str(method): each.rmse for method, each in plan.trials.items() if np.isfinite(each.rmse)}
    model = replace(
        model_of(classes, sample, unmixer, reason or plan.reason),
        relighting=relighting,
        trial=ClassTrial(np.nan_to_num(trial.confusion), errors if plan.is_held_out else None),
    )
    return measured(_taught_by(plots, model, assigned) if plots else with_ranges(model, pixels), sample, ground)


def fit_plots(classes: Materials, plots: Plots, sample: Sample, *, leaves_unassigned: bool = True) -> FittedModel:
    """Fit a model from plots alone, which are on all of the scene's bands. The classes' spectra only stand for them."""
    relighting, bands = relighting_for(classes, sample), classes.bands_in(sample.bands)[1]
    features, examples = sample.under(relighting).on(bands), Examples(classes.spectra[:, bands], classes.owners)
    plots = _as_seen(plots, bands, relighting).with_absent_classes(examples)
    known, ground = _with_plots_as_examples(examples, plots), None
    if leaves_unassigned and len(features.pixels) >= FEWEST_TO_LEARN_FROM:
        # Plots are mostly mixed, so pure ground lies beyond them all. Only what is certainly foreign is unassigned.
        ground = replace(Unassigned.fit(known, features.pixels, seeks_kinds=False), limit=CERTAIN)
    unmixer = PlotsAlone(examples.means, known.spectra[representatives(known, MOST_TO_EXPLAIN_BY)])
    model = replace(model_of(classes, sample, unmixer, ""), relighting=relighting)
    return measured(_taught_by(plots, model, features), sample, ground)


def in_full_sun(examples: Examples, sample: Sample, bands: Integers) -> tuple[Examples, Relighting | None]:
    """Relight a scene's own examples, unless a class lies mostly in its cast shadow, and so may mean the shade."""
    if sample.shadow is None:
        return examples, None
    shade = (relighting := sample.shadow.on(bands)).shade_of(examples.spectra)
    relit = examples.with_spectra(relighting.relit(examples.spectra, shade))
    is_meant = ((shade > 0.5) @ examples.membership > examples.sizes / 2).any()
    return (examples, None) if is_meant or not has_data(relit.spectra).all() else (relit, relighting)


def _class_unmixer(method: ClassMethod, examples: Examples, learner: Learner, numbers: Integers | None) -> AnyUnmixer:
    if method == "mesma":
        return Mesma.of(examples, learner.limits, numbers)
    if method == "weighted":
        return WeightedUnmixer.fit(examples.means, learner.sample)
    if method in ("fcls", "scaled"):
        return Unmixer(examples.spectra, method)
    few = examples.spectra[representatives(examples, MOST_TO_EXPLAIN_BY)]
    if method == "regression":
        return RegressionUnmixer(examples.means, few, learner.regression(examples))
    taught = Taught.fit(learner.space, examples, learner.seed)
    return TaughtUnmixer(examples.means, few, taught.function, taught.classifier.trust)


def _as_seen(plots: Plots, bands: Integers, relighting: Relighting | None) -> Plots:
    """Put plots on the model's bands and in its light."""
    spectra = plots.spectra[:, bands]
    if relighting:
        spectra = relighting.relit(spectra, relighting.shade_of(spectra))
    plots = replace(plots, spectra=spectra).only(has_data(spectra))
    if len(plots.places) < FEWEST_PLOTS:
        raise InputError(f"Teaching by plots takes at least {FEWEST_PLOTS}, and {len(plots.places)} can be used.")
    return plots


def _with_plots_as_examples(examples: Examples, plots: Plots | None) -> Examples:
    """Ground that a plot lies on is never unassigned."""
    if plots is None:
        return examples
    classes = np.append(examples.classes, np.nan_to_num(plots.cover, nan=0.5).argmax(axis=1))
    return Examples(np.vstack([examples.spectra, plots.spectra]), classes)


def _taught_by(plots: Plots, model: FittedModel, features: Features) -> FittedModel:
    """Add the plots' lesson, with ranges and an error from leaving each plot out."""
    first = model.solve(plots.spectra).fractions
    plots, first = plots.only(is_mapped := has_data(first)), first[is_mapped]
    if len(first) < FEWEST_PLOTS:
        raise InputError(f"Teaching by plots takes at least {FEWEST_PLOTS}, and the method maps only {len(first)}.")
    lesson = PlotLesson.fit(features.space.embedding, plots, first)
    truth, found = plots.cover, lesson.held_out
    errors = {} if model.method == BY_PLOTS else {model.method: float(np.sqrt(np.nanmean((first - truth) ** 2)))}
    trial = ClassTrial(np.eye(len(model.names)), errors | {BY_PLOTS: float(np.sqrt(np.nanmean((found - truth) ** 2)))})
    model = with_ranges(replace(model, plot_lesson=lesson, trial=trial), features.pixels)
    return replace(model, ranges=model.ranges and model.ranges.with_errors_at(truth, found))


def _in_proportions(model: FittedModel, plots: Plots | None, sample: Sample) -> FittedModel:
    """Add ranges to a model of intimate mixtures. With plots, add the factors that turn its fractions into theirs."""
    assert isinstance(model.unmixer, HapkeUnmixer)
    pixels, confusion = sample.on(model.bands).pixels, np.eye(len(model.names))
    if not len(pixels):
        raise InputError("The scene has no pixel with data in every band that is used.")
    if plots is None:
        return with_ranges(replace(model, trial=ClassTrial(confusion, None)), pixels)
    plots = _as_seen(plots, model.bands, None)
    sections, truth = model.unmixer(plots.spectra).fractions, plots.cover
    parts = np.arange(len(truth)) % MOST_PARTS_HELD_OUT
    found = np.empty(truth.shape)
    for held in (parts == part for part in np.unique(parts)):
        found[held] = proportions_of(sections[held], fit_factors(sections[~held], truth[~held]))
    errors = {
        name: float(np.sqrt(np.nanmean((each - truth) ** 2))) for name, each in (("hapke", sections), (BY_PLOTS, found))
    }
    model = replace(
        model,
        unmixer=replace(model.unmixer, factors=fit_factors(sections, truth)),
        plot_lesson=PlotLesson(plots, None, confusion, found),
        trial=ClassTrial(confusion, errors),
    )
    model = with_ranges(model, pixels)
    return replace(model, ranges=model.ranges and model.ranges.with_errors_at(truth, found))


def _usual_white(pixels: Floats, examples: Floats) -> float:
    of_scene, of_examples = white_of(pixels), white_of(examples)
    if not (of_scene and of_examples):
        raise InputError(
            "MESMA's limits are in reflectance, and this scene is on no usual scale of it. "
            "Set “Full reflectance is” to the value of a white panel, or use another method.",
            hint="That is --set white=VALUE.",
        )
    return max(of_scene, of_examples)
