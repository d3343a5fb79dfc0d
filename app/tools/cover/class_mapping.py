"""Maps materials whose variants are examples of classes."""

from dataclasses import replace
from typing import Any

import numpy as np

from algorithms.arrays import Floats, Integers, has_data, is_non_negative
from algorithms.errors import InputError
from algorithms.interruption import patiently
from algorithms.spectra.scale import white_of
from algorithms.unmixing.classes.examples import Examples
from algorithms.unmixing.classes.mesma import Mesma, MesmaLimits
from algorithms.unmixing.classes.methods import Learner
from algorithms.unmixing.classes.mixtures import Mixer
from algorithms.unmixing.classes.plan import Plan, plan_for
from algorithms.unmixing.classes.pruning import representatives
from algorithms.unmixing.classes.ranges import FOREIGN_ALLOWANCE, TrialRanges
from algorithms.unmixing.classes.trials import PARTS
from algorithms.unmixing.linear import Unmixed, Unmixer, UnmixingMode
from algorithms.unmixing.missing_bands import unmix_with_gaps
from algorithms.unmixing.weighted import WeightedUnmixer
from app.engine.scene_sample import SceneSample
from app.engine.scene_unmixing import map_with
from app.engine.unmixers import MOST_MATERIALS, MOST_SPECTRA, Ranges, bands_for, unmixer_for
from app.engine.work import Progress, Work
from app.model.endmembers import EndmemberSet
from app.model.findings import FINDINGS, Finding
from app.model.result import DOMINANT, MODELS, Planes, Result, Table
from app.model.scene import Scene
from app.model.unmixing_names import HELD_OUT_RMSE, METHOD, METHOD_LABELS
from app.tools.cover.cover_settings import MappingParameters

MOST_TO_EXPLAIN_BY = 40
"""Regression fits nothing, so its residual is what a mixture of this many examples leaves."""
DARK, THIN_SHARE, LEAST_THIN = 0.35, 0.25, 0.02
CONFUSED = 0.6
"""A class is confused with another that gets this many times its own fraction in its pure examples."""


class ClassMapper:
    def __init__(self, scene: Scene, classes: EndmemberSet, settings: MappingParameters) -> None:
        self.sample = sample = SceneSample(scene, bands_for(scene, classes, "fcls"))
        self.bands, self._classes = sample.bands, classes
        if not len(sample.pixels):
            raise InputError(f"{scene.name} has no pixel with data in every band that is used.")
        examples = Examples(classes.variant_spectra[:, self.bands], classes.owners)
        self.limits = _limits(settings, sample.pixels, examples)
        learner = Learner(sample.pixels, Mixer.like(sample.pixels, examples), self.limits, settings.seed)
        self.plan = plan_for(settings.method, examples, learner, sample.chooser)
        self._foreignness = FOREIGN_ALLOWANCE if learner.mixer.examples_are_foreign else 1.0
        self.mode, self.reason = self.plan.method, self.plan.reason
        self.numbers: Integers = np.array(classes.unfolded.ids) + 1
        is_mesma = self.mode == "mesma"
        self._solve = Mesma(examples, self.limits, self.numbers) if is_mesma else learner.for_scene(self.mode, examples)
        few = examples.spectra[representatives(examples, MOST_TO_EXPLAIN_BY)]
        self._explainer = Unmixer(few, "scaled" if is_non_negative(few) else "fcls")

    def __call__(self, pixels: Floats) -> Unmixed:
        unmixed = self._solve(pixels)
        if self.mode != "regression":
            return unmixed
        residual = self._explainer(pixels).residual
        return Unmixed(np.where(np.isfinite(residual)[:, None], unmixed.fractions, np.nan), residual)

    def despite_gaps(self, pixels: Floats) -> Unmixed:
        """A pixel that lacks a few bands takes them from the mixture of examples that fits the rest."""
        count = len(self._classes)
        if isinstance(self._solve, WeightedUnmixer):
            return unmix_with_gaps(self._solve, self._solve.mixture, pixels, count, self._solve.precision)
        if len(holed := np.flatnonzero(~has_data(pixels))):
            fit = self._explainer.mixture(
                unmix_with_gaps(self._explainer, self._explainer.mixture, pixels[holed], count)
            )
            pixels = pixels.astype(np.float64)
            pixels[holed] = np.where(np.isfinite(pixels[holed]), pixels[holed], fit)
        return self(pixels)

    def uncertainty(self) -> Ranges:
        plan, method = self.plan, self.plan.method
        if not self._classes.has_variants and method not in ("regression", "mesma"):
            # One example shows nothing of how its class varies, so the scene must.
            usual = unmixer_for(self.sample.scene, self._classes, method, self.sample).uncertainty()
            if usual:
                return usual
        residual = self(self.sample.pixels[::4]).residual
        typical = float(np.sqrt(np.nanmean(residual**2))) if np.isfinite(residual).any() else 0.0
        return TrialRanges.of(plan.trials[method], plan.allowance * self._foreignness, typical)


def map_classes(scene: Scene, classes: EndmemberSet, settings: MappingParameters) -> Work[Result]:
    if len(classes.owners) > MOST_SPECTRA or len(classes) > MOST_MATERIALS:
        raise InputError(f"There may be at most {MOST_MATERIALS} classes, and {MOST_SPECTRA} examples in all.")
    mapper = yield from patiently(lambda: ClassMapper(scene, classes, settings), Progress("Learning the classes"))
    result, plan = (yield from map_with(scene, classes, mapper)), mapper.plan
    figures: dict[str, Any] = {**result.figures, METHOD: mapper.mode}
    findings, tables = [*figures[FINDINGS], *_confusions(plan), *_shade_like(result, mapper)], []
    few = [at for at, count in enumerate(classes.variant_counts) if count < PARTS]
    findings += [{"kind": "few_examples", "materials": few}] * bool(few)
    if plan.is_held_out:
        errors = {method: trial.rmse for method, trial in plan.trials.items() if np.isfinite(trial.rmse)}
        figures[HELD_OUT_RMSE] = errors
        rows = tuple((METHOD_LABELS[each] + " ✓" * (each == plan.method), errors[each]) for each in errors)
        tables.append(Table("methods", "Error on held-out examples", ("Method", "RMSE"), rows))
    if models := result.part(MODELS):
        unmodelled, white = figures["unmodelled"], mapper.limits.white
        share, figures["white"] = unmodelled / (unmodelled + figures["pixels"]), white
        lost = {"kind": "unmodelled", "pixels": unmodelled, "share": share, "smallest": min(figures["shares"])}
        findings += [lost] * bool(unmodelled)
        findings += [{"kind": "white", "value": white}] * (settings.white == "auto" and white != 1)
        tables.insert(0, _use_of_spectra(models, classes, mapper.numbers, figures["pixels"]))
    fit: UnmixingMode = (
        "fcls" if mapper.mode == "fcls" or not is_non_negative(classes.spectra[:, mapper.bands]) else "scaled"
    )
    return replace(result, unmixing=fit, figures={**figures, FINDINGS: findings}, tables=tuple(tables))


def _limits(settings: MappingParameters, pixels: Floats, examples: Examples) -> MesmaLimits:
    values = {name: getattr(settings, name) for name in MesmaLimits.__dataclass_fields__}
    for least, most in (("min_fraction", "max_fraction"), ("min_shade", "max_shade")):
        if values[least] >= values[most]:
            raise InputError(f"{least} ({values[least]:g}) must be less than {most} ({values[most]:g}).")
    if settings.white == "auto":
        whites = [white_of(each) for each in (pixels, examples.spectra)]
        if settings.method == "mesma" and None in whites:
            raise InputError(
                "MESMA's limits are in reflectance, and this scene is on no usual scale of it. "
                "Set “Full reflectance is” (white) to the value of a white panel, or use another method."
            )
        values["white"] = max(each or 1.0 for each in whites)
    return MesmaLimits(**values)


def _confusions(plan: Plan) -> list[Finding]:
    confusion = np.nan_to_num(plan.trials[plan.method].confusion)
    others = confusion - np.diag(confusion.diagonal())
    worst = np.argsort(confusion.diagonal() - others.max(axis=1))
    confused = [at for at in worst if others[at].max() > CONFUSED * confusion[at, at]]
    return [{"kind": "confused", "materials": [int(at), int(others[at].argmax())]} for at in confused[:2]]


def _shade_like(result: Result, mapper: ClassMapper) -> list[Finding]:
    """Water, say, where it is found under trees."""
    dominant, classes = result.part(DOMINANT), result.endmembers
    assert dominant and classes
    levels = np.median(mapper.sample.pixels.mean(axis=1)), classes.spectra[:, mapper.bands].mean(axis=1)
    darkest = int(levels[1].argmin())
    share, largest_in = (
        result.figures["shares"][darkest],
        np.sum(dominant.data == darkest + 1) / result.figures["pixels"],
    )
    is_thin = share - largest_in > max(THIN_SHARE * share, LEAST_THIN)
    is_dark = 0 <= levels[1][darkest] < DARK * levels[0] and mapper.plan.is_held_out
    return [{"kind": "shade_like", "materials": [darkest], "share": float(largest_in)}] * bool(is_thin and is_dark)


def _use_of_spectra(models: Planes, classes: EndmemberSet, numbers: Integers, pixels: int) -> Table:
    counts = np.zeros(numbers.max() + 1, int)
    for plane in models.data:
        counts += np.bincount(np.nan_to_num(plane).astype(int).ravel(), minlength=len(counts))
    rows = [
        (name, classes.names[owner], int(number), 100 * float(counts[number]) / pixels)
        for name, owner, number in zip(classes.unfolded.names, classes.owners, numbers, strict=True)
    ]
    most_used_first = tuple(sorted(rows, key=lambda row: -row[-1]))
    return Table(
        "spectra_used", "Spectra in the models", ("Spectrum", "Class", "Number", "Pixels (%)"), most_used_first
    )
