"""Turns a reference of known cover into the plots that teach a model, and keeps those through edits."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from algorithms.arrays import Floats, Integers
from algorithms.errors import InputError
from algorithms.fitted.model import FittedModel
from algorithms.unmixing.classes.gathering import are_usable
from algorithms.unmixing.classes.teaching.plots import FEWEST_PLOTS, MOST_PLOTS, TRACE, Plots
from algorithms.unmixing.missing_bands import with_short_gaps_bridged
from app.engine.fitting import on_scene, sample_of
from app.engine.inputs.reference_cover import LEAST_MAPPED, ReferenceCover
from app.engine.inputs.reference_fields import (
    Pairing,
    class_named_by,
    cover_in,
    doubts_of_longer,
    fields_named,
    matched_by_name,
    speaks_of_cover,
)
from app.model.endmembers import Endmember, EndmemberSet
from app.model.ids_and_names import unused_name
from app.model.notice import Notice, doubt, note
from app.model.scene import Scene
from app.tools.cover.class_examples import Gathered

MOST_OTHER_FIELDS, MOST_FIELDS_TRIED = 3, 16
"""Up to three fields of numbers that are not cover, such as a slope, are sought among up to 16."""
NEARLY_ALL, ROUNDING, BY_EYE = 0.8, 0.02, 0.2
MOST_PIXELS_OF_A_PLOT = 100
REST = "Other"
FIELDS_HINT = "That is --set plot_fields=NAME,NAME."


def classes_of_plots(reference: ReferenceCover, wanted: str, scene: Scene, bands: Integers) -> tuple[Gathered, Plots]:
    """Make a class of each field of cover, and one of the rest of the ground if they do not add up."""
    fields = fields_named(wanted, reference) or _fields_that_add_up(reference)
    others = [name for name in reference.fields if name not in fields and not wanted.strip()]
    notices = [note(f"Not taken as cover: the plots' {', '.join(others)}.")] * bool(others)
    cover, of_units = _cover(reference, fields)
    names, totals = list[str](), np.nansum(cover, axis=1)
    for field in fields:
        names.append(unused_name(class_named_by(field), set(names)))
    make_the_whole = len(fields) > 1 and _centre_on_one(totals)
    if not make_the_whole and np.mean(totals > 1 + TRACE) > 1 - NEARLY_ALL:
        raise InputError(
            f"The plots' {', '.join(fields)} add up to more than the whole, so they cannot all be classes. "
            "Type the names of those that are under “Plots' fields”.",
            hint=FIELDS_HINT,
        )
    if make_the_whole:
        # A blank beside values that already make the whole is a zero.
        cover = np.where(totals[:, None] >= 1 - TRACE, np.nan_to_num(cover), cover)
    else:
        notices.append(note(f"The ground that the plots' {', '.join(fields)} leave is the class {REST}."))
        cover = np.column_stack([cover, np.maximum(1 - cover.sum(axis=1), 0)])
        names.append(unused_name(REST, set(names)))
    totals = cover.sum(axis=1, keepdims=True)
    cover = np.where(totals == 0, np.nan, cover / np.where(totals > 0, totals, 1))
    plots, of_places = _on_scene(reference, cover, scene, bands)
    is_held = np.nansum(plots.cover, axis=0) > 0
    if absent := [name for name, held in zip(names, is_held, strict=True) if not held]:
        notices.append(note(f"There is no class for {', '.join(absent)}, which no plot holds."))
    names, plots = [name for name in names if name not in absent], replace(plots, cover=plots.cover[:, is_held])
    if np.isfinite(plots.cover).all(axis=1).sum() < FEWEST_PLOTS:
        raise InputError(f"Teaching by plots alone takes at least {FEWEST_PLOTS} that have a value for every class.")
    spectra = scene.on_all_bands(replace(plots, spectra=plots.spectra[:, bands]).class_spectra(), bands)
    examples = tuple(Endmember(at, name, "", each) for at, (name, each) in enumerate(zip(names, spectra, strict=True)))
    return Gathered(examples, tuple(names), notices=(*notices, *of_units, *of_places)), plots


def plots_of_classes(
    reference: ReferenceCover, names: Sequence[str], wanted: str, scene: Scene, bands: Integers
) -> tuple[Plots, tuple[Notice, ...]]:
    """Match the reference's fields to the classes by name, as a check of them does."""
    if fields := fields_named(wanted, reference):
        reference = replace(reference, fields={name: reference.fields[name] for name in fields})
    matches, notices = matched_by_name(names, reference)
    if not matches:
        raise InputError(
            f"No field of the plots ({', '.join(reference.fields) or 'they have none of numbers'}) is named like a "
            f"class ({', '.join(names)}). Rename the fields, or give the plots alone."
        )
    if unmatched := [name for name in reference.fields if name not in matches.values()]:
        notices.append(note(f"No class is named like the plots' {', '.join(unmatched)}, which teaches nothing."))
    cover = np.full((reference.count, len(names)), np.nan)
    cover[:, list(matches)], of_units = _cover(reference, list(matches.values()))
    plots, of_places = _on_scene(reference, cover, scene, bands)
    return plots, (*notices, *doubts_of_longer(names, matches), *of_units, *of_places)


def were_taught(model: FittedModel, plots: Plots | None) -> bool:
    """Tell whether a model learnt from just these plots, or from none if there are none."""
    if model.plot_lesson is None or plots is None:
        return model.plot_lesson is None and plots is None
    own = model.plot_lesson.plots.only(model.plot_lesson.plots.places >= 0)
    return np.array_equal(own.places, plots.places) and np.allclose(
        np.nan_to_num(own.cover), np.nan_to_num(plots.cover)
    )


def plots_after_edit(earlier: FittedModel, classes: EndmemberSet, scene: Scene) -> Plots | None:
    """Give a model's plots for classes that were since grouped, deleted or added. Each is known by its spectra."""
    if earlier.plot_lesson is None:
        return None
    model, plots = on_scene(earlier, scene), earlier.plot_lesson.plots
    before, spectra = (
        model.intake.onto_scene(each, model.bands) / model.gain for each in (model.variants, plots.spectra)
    )
    heirs = np.full(len(model.names), -1)
    for owner, spectrum in zip(model.owners, before, strict=True):
        gaps = np.nansum((classes.variant_spectra - spectrum) ** 2, axis=1)
        if gaps.min() <= 1e-8 * np.nansum(spectrum**2):
            heirs[owner] = classes.owners[gaps.argmin()]
    if len(heirs) == len(classes) and np.sum(heirs < 0) and (heirs[heirs >= 0] == np.flatnonzero(heirs >= 0)).all():
        heirs = np.arange(len(heirs))  # some were only moved
    places = plots.places if earlier.was_fitted_on(sample_of(scene)) else np.full(len(spectra), -1)
    return Plots(spectra, plots.cover, places).regrouped(heirs, len(classes))


def _cover(reference: ReferenceCover, fields: Sequence[str]) -> tuple[Floats, list[Notice]]:
    """(plots, fields), from 0 to 1."""
    columns, notices = cover_in(reference, [Pairing((), (name,)) for name in fields])
    return np.column_stack(columns), notices


def _fields_that_add_up(reference: ReferenceCover) -> list[str]:
    """Pick the most fields that make the whole at nearly every plot, or else those that are named as cover."""
    values = {name: np.nan_to_num(each) for name, each in reference.fields.items()}
    possible = [name for name, each in values.items() if np.mean((each >= 0) & (each <= 100)) >= NEARLY_ALL]
    if not possible:
        raise InputError("The plots have no field of cover, from 0 to 1 or in percent.")
    fewest = max(len(possible) - MOST_OTHER_FIELDS * (len(possible) <= MOST_FIELDS_TRIED), 2)
    misses = {
        fields: float(np.quantile(np.abs(totals - 1), NEARLY_ALL))
        for count in range(len(possible), fewest - 1, -1)
        for fields in combinations(possible, count)
        for whole in (1, 100)
        if _centre_on_one(totals := np.sum([values[name] for name in fields], axis=0) / whole)
    }
    if misses:
        # The first is the largest, so a rare class is not taken for another kind of field.
        return next(list(fields) for fields, miss in misses.items() if miss <= 2 * min(misses.values()) + 1e-3)
    if named := [name for name in possible if speaks_of_cover(name) or len(possible) == 1]:
        return named
    raise InputError(
        f"The plots' {', '.join(possible)} do not add up to the whole, so Endmix cannot tell which are cover. "
        "Type the names of those that are under “Plots' fields”.",
        hint=FIELDS_HINT,
    )


def _centre_on_one(totals: Floats) -> bool:
    """Tell whether totals miss the whole only as estimates by eye do: by little, and about as often either way."""
    misses = totals[totals > 0] - 1
    is_near = len(misses) > 0 and np.quantile(np.abs(misses), NEARLY_ALL) <= BY_EYE
    return bool(is_near and abs(misses.mean()) <= np.clip(misses.std() / 2, ROUNDING, TRACE))


def _on_scene(reference: ReferenceCover, cover: Floats, scene: Scene, bands: Integers) -> tuple[Plots, list[Notice]]:
    """Read the plots' spectra, on all of the scene's bands. Plots in one pixel become one."""
    inside = np.bincount(reference.plots, reference.weights * (reference.positions >= 0), reference.count)
    is_inside = inside > LEAST_MAPPED * np.bincount(reference.plots, reference.weights, reference.count)
    has_value = np.isfinite(cover).any(axis=1)
    wanted = np.flatnonzero(is_inside & has_value)
    kept = np.sort(np.random.default_rng(0).permutation(wanted)[:MOST_PLOTS])
    spectra = np.array([_mean_spectrum(reference, parts, scene, bands) for parts in _parts_of(reference, kept)])
    usable = are_usable(spectra := spectra.reshape(len(kept), len(bands)))
    lost = int(np.sum(has_value & ~is_inside) + np.sum(~usable))
    text = f"Left out for lying outside the scene or on no-data: {lost:,} of the {reference.count:,} plots."
    notices = [(doubt if 2 * lost > reference.count else note)(text)] * bool(lost)
    notices += [note(f"Left out for having no value: {np.sum(~has_value):,} plots.")] * (not has_value.all())
    if len(kept) < len(wanted):
        notices.append(note(f"{len(kept):,} of the {len(wanted):,} plots were drawn at random to teach by."))
    places, firsts, groups = np.unique(reference.places[kept[usable]], return_index=True, return_inverse=True)
    if len(places) < FEWEST_PLOTS:
        raise InputError(
            f"Teaching by plots takes at least {FEWEST_PLOTS} on pixels of {scene.name} that have data, and there "
            f"{'is' if len(places) == 1 else 'are'} {len(places)}."
        )
    members, cover = groups == np.arange(len(places))[:, None], cover[kept[usable]]
    with np.errstate(invalid="ignore"):
        means = members @ np.nan_to_num(cover) / (1.0 * members @ np.isfinite(cover))
    return Plots(scene.on_all_bands(spectra[usable][firsts], bands), means, places), notices


def _parts_of(reference: ReferenceCover, plots: Integers) -> list[Integers]:
    """For each of those plots, the places among the reference's parts of some of its pixels in the scene."""
    order = np.flatnonzero(reference.positions >= 0)
    order = order[np.argsort(reference.plots[order], kind="stable")]
    starts, stops = (np.searchsorted(reference.plots[order], plots, side) for side in ("left", "right"))
    return [
        order[start : stop : (stop - start) // MOST_PIXELS_OF_A_PLOT + 1]
        for start, stop in zip(starts, stops, strict=True)
    ]


def _mean_spectrum(reference: ReferenceCover, parts: Integers, scene: Scene, bands: Integers) -> Floats:
    """NaN for a plot of which too little has data."""
    pixels = with_short_gaps_bridged(scene.pixels_at(*np.divmod(reference.positions[parts], scene.cols), bands))
    usable, weights = are_usable(pixels), reference.weights[parts]
    if weights[usable].sum() <= LEAST_MAPPED * weights.sum():
        return np.full(len(bands), np.nan)
    return np.average(pixels[usable], axis=0, weights=weights[usable])
