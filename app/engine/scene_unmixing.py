"""Unmixes a whole scene by tiles."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from algorithms.fitted.fitting import without_factor
from algorithms.fitted.model import FittedModel
from algorithms.fitted.transfer import times_worse_fit
from algorithms.interruption import patiently
from algorithms.unmixing.choice import UnmixingChoice
from algorithms.unmixing.intimate import USUAL_ANGLES, Angles, HapkeUnmixer
from algorithms.unmixing.linear import ShadowUnmixer, Unmixer, UnmixingMode
from algorithms.unmixing.purest_and_worst_pixels import purest_pixels, worst_fitted_area
from app.engine.class_findings import with_class_findings
from app.engine.default_shadow_ratio import ratio_curve
from app.engine.fitting import fit_endmembers, on_scene, sample_of
from app.engine.self_check import SelfCheck
from app.engine.suggesting import Suggester, misnamed
from app.engine.work import Progress, Work, by_tiles
from app.model.cache import allocate
from app.model.endmembers import EndmemberSet
from app.model.findings import FINDINGS, MINERALS, Finding
from app.model.notice import Notice, doubt
from app.model.result import (
    DOMINANT,
    FRACTIONS,
    MODELS,
    REGIONS,
    RESIDUAL,
    UNASSIGNED,
    UNCERTAINTY,
    Planes,
    Result,
    legend_of,
)
from app.model.scene import Scene
from app.model.share_ranges import SHARE_RANGES, UNCHECKED_RANGES
from app.model.suggestions import SUGGESTIONS, Suggested
from app.model.unmixing_names import FACTORS, HELD_OUT_RMSE, UNMIXING_REASON

MAPPING, CHECKING = "Mapping the scene", Progress("Checking the result")
MISFIT_LEFT_BY_SCALING = 0.4
MOSTLY_BARE, SOME_MINERALS = 0.5, 0.02
MUCH_WORSE_FIT = 2.0
"""Times the misfit in a model's own scene. Few tiles of that scene reach it."""
OPTIONAL_FIGURES = (SHARE_RANGES, UNCERTAINTY, UNMIXING_REASON, HELD_OUT_RMSE, FACTORS)
"""Those that one mapping may give and the next not."""
SHADOW = "shadow"
LIGHT_PLANES = {
    "scaled": ("brightness", "Brightness", ("Brightness",)),
    "weighted": ("brightness", "Brightness", ("Brightness",)),
    "shadow": (SHADOW, "Shadow", ("Share in shade",)),
    "mesma": ("shade", "Shade", ("Shade",)),
}


def map_scene(
    scene: Scene,
    endmembers: EndmemberSet,
    choice: UnmixingChoice,
    *,
    span_scene: bool = False,
    angles: Angles = USUAL_ANGLES,
) -> Work[Result]:
    """Fit a model of the endmembers to the scene, as `fit_endmembers` does, and map the scene with it."""
    fit = partial(fit_endmembers, scene, endmembers, choice, span_scene=span_scene, angles=angles)
    model = yield from patiently(fit, Progress(MAPPING, 0))
    return (yield from map_with(scene, endmembers, model))


def map_with(scene: Scene, endmembers: EndmemberSet, model: FittedModel) -> Work[Result]:
    """Map a scene with a model from anywhere. `endmembers` are its materials, on this scene's bands and scale."""
    adapted = yield from patiently(partial(on_scene, model, scene), Progress(MAPPING, 0))
    result = replace((yield from _mapped(scene, endmembers, adapted)), model=model)
    spectra, bands = len(model.owners), adapted.intake.reads
    if model.trial:
        sample = sample_of(scene).under(model.relighting)
        return with_class_findings(result, adapted, scene, sample.on(bands).pixels)
    if isinstance(shadows := model.unmixer, ShadowUnmixer):
        ratio = adapted.intake.onto_scene(shadows.shadow_ratio[None], model.bands)[0]
        result = replace(result, curves=(ratio_curve(ratio, scene),))
    return replace(
        result,
        unmixing=cast(UnmixingMode, model.method),
        figures={**result.figures, "brightness_varies": _brightness_varies(adapted, scene)},
        notices=(_crowded(spectra, len(bands)),) * (spectra > len(bands) + 1 and model.unmixer.mode != "regions"),
    )


def _mapped(scene: Scene, endmembers: EndmemberSet, model: FittedModel) -> Work[Result]:
    """The fraction planes, their uncertainty, the residual, their figures of merit, and what a check of them finds."""
    check = yield from patiently(partial(SelfCheck, scene, endmembers, model), Progress(MAPPING, 0))
    planes = _empty_planes(scene, endmembers, model)

    def map_tile(rows: slice) -> tuple[int, int, float, float, np.ndarray, float]:
        # One row more, so that the check sees the patches that lie across two tiles.
        pixels = scene.pixels(slice(rows.start, rows.stop + 1), bands=model.intake.reads)
        unmixed, own = model.solve(pixels), (rows.stop - rows.start) * scene.cols
        unassigned = np.zeros(len(pixels)) if unmixed.unassigned is None else unmixed.unassigned
        shade = unmixed.shadow if model.relighting and unmixed.shadow is not None else 0
        check.take(rows, pixels, unmixed.residual, (unassigned != 0) | (shade > 0))
        # Laid out a material at a time, which is how they are stored and summed.
        fractions, known = np.asfortranarray(unmixed.fractions), np.isfinite(unmixed.residual)
        values = {**vars(unmixed), FRACTIONS: fractions, DOMINANT: unmixed.dominant}
        values[UNASSIGNED] = np.where(known, unassigned, np.nan)
        if unmixed.region is not None:
            values[REGIONS] = (unmixed.region + 1) * known
        for key, part in planes.items():
            part.data[:, rows] = values[key][:own].T.reshape(-1, rows.stop - rows.start, scene.cols)
        some = slice(own) if known[:own].all() else np.flatnonzero(known[:own])
        mapped, misfit = fractions[some], unmixed.residual[some]
        unmodelled = 0 if unmixed.unmodelled is None else int(unmixed.unmodelled[:own].sum())
        left, squares = float(unassigned[some].sum()), float(np.sum(misfit**2))
        widening = float(model.ranges.widening(misfit).sum()) if model.ranges else 0
        return len(mapped), unmodelled, left, squares, mapped.sum(axis=0), widening

    sums = yield from by_tiles(MAPPING, map_tile, scene.tiles())
    pixels, unmodelled, left, squares, totals, widening = (np.sum(parts, axis=0) for parts in zip(*sums, strict=True))
    if unmodelled and not pixels:
        raise InputError(f"No model fits any pixel of {scene.name} within the limits.")
    if not pixels:
        raise InputError(f"{scene.name} has no pixel with data in enough of the bands that are used.")

    if scene.file_cube:
        scene.file_cube.check()
    rms_residual, unassigned = float(np.sqrt(squares / pixels)), float(left / pixels)
    planes[DOMINANT] = replace(planes[DOMINANT], classes=legend_of(endmembers, unassigned))
    if not (unassigned or model.trial):
        planes.pop(UNASSIGNED, None)
    figures: dict[str, Any] = {
        "count": len(endmembers),
        "variants": endmembers.variant_counts,
        "pixels": int(pixels),
        "rms_residual": rms_residual,
        "shares": (totals / pixels).tolist(),
        UNASSIGNED: unassigned,
        "purest_pixels": purest_pixels(planes[FRACTIONS].data, planes[RESIDUAL].data[0], rms_residual),
        FINDINGS: (yield from patiently(lambda: _of_transfer(model, scene) + check.findings(), CHECKING)),
    }
    if unassigned:
        figures[FINDINGS].insert(0, _of_unassigned(planes[UNASSIGNED].data[0], unassigned))
    figures[FINDINGS] += yield from patiently(partial(_of_shadow, model, scene, planes), CHECKING)
    suggest = partial(_suggestions, scene, endmembers)
    figures[SUGGESTIONS], of_names = yield from patiently(suggest, CHECKING)
    figures[FINDINGS] += of_names
    if not model.trial and model.method != "hapke":
        figures[FINDINGS] += _of_minerals(figures[SUGGESTIONS], figures["shares"])
    if model.ranges:
        ranges = model.ranges.of_shares(totals / pixels, widening / pixels)
        figures |= {SHARE_RANGES: ranges.tolist(), UNCERTAINTY: UNCHECKED_RANGES}
    if isinstance(grains := model.unmixer, HapkeUnmixer):
        figures |= {} if grains.factors is None else {FACTORS: grains.factors.tolist()}
        figures[FINDINGS] += _of_grains(model, grains)
    if MODELS in planes:
        figures["unmodelled"] = int(unmodelled)
    if model.reason:
        figures[UNMIXING_REASON] = model.reason
    return Result(tuple(planes.values()), endmembers, figures=figures)


def _of_unassigned(plane: Floats, share: float) -> Finding:
    """Where some of it lies, and whether there is more to it than lone pixels."""
    row, col, side = worst_fitted_area(plane)
    if not (is_patch := bool(plane[row : row + side, col : col + side].min() > 0)):
        row, col = divmod(int(np.nanargmax(plane)), plane.shape[1])
    return {"kind": "unassigned", "share": share, "row": row, "col": col, "is_patch": is_patch}


def _of_shadow(model: FittedModel, scene: Scene, planes: dict[str, Planes]) -> list[Finding]:
    """The shares of the pixels with data that lie in a cast shadow, and that were masked for it."""
    if model.relighting is None:
        shadow = None if model.method in ("shadow", "mesma") else sample_of(scene).shadow
        return [{"kind": "shadow_kept", "share": shadow.share}] if shadow else []
    shade, residual = planes[SHADOW].data[0], planes[RESIDUAL].data[0]
    shaded, with_data = shade > 0, np.isfinite(shade).sum()
    share, masked = float(shaded.sum() / with_data), float(np.isnan(residual[shaded]).sum() / with_data)
    return [{"kind": "shadow", "share": share, "masked": masked}] * bool(share)


def _of_transfer(model: FittedModel, scene: Scene) -> list[Finding]:
    """What it took to apply a model from another scene, and whether it fits this one."""
    sample, intake = sample_of(scene), model.intake
    if model.was_fitted_on(sample) and intake.is_direct:
        return []
    worse = times_worse_fit(model, sample)
    findings: list[Finding] = [{"kind": "poor_fit", "times": worse} if worse > MUCH_WORSE_FIT else {"kind": "borrowed"}]
    if not intake.is_direct:
        findings.append({"kind": "other_bands", "share": intake.share_measured, "resampled": intake.resamples})
    return findings + [{"kind": "other_scale", "value": model.gain}] * (model.gain != 1)


def _suggestions(scene: Scene, endmembers: EndmemberSet) -> tuple[list[Suggested], list[Finding]]:
    """And the materials whose names they contradict, as when another count gives a name another spectrum."""
    suggester = Suggester.of_scene(scene, endmembers.used_bands)
    suggestions = list(map(suggester, endmembers.spectra))
    return suggestions, misnamed(endmembers.names, suggestions, suggester.rules)


def _of_grains(model: FittedModel, grains: HapkeUnmixer) -> list[Finding]:
    """What the fractions of an intimate mixture mean, and the materials that its plots do not calibrate."""
    facts = {"has_factors": grains.factors is not None, "white": grains.white / model.gain, **grains.angles._asdict()}
    lacking = np.flatnonzero(without_factor(model)).tolist()
    return [{"kind": "intimate", **facts}, *[{"kind": "no_factor", "materials": lacking}] * bool(lacking)]


def _of_minerals(suggestions: Sequence[Suggested], shares: Sequence[float]) -> list[Finding]:
    """Whether a map of minerals would say more: the ground is mostly bare, and some of it shows their absorptions."""
    bare, with_minerals = (
        np.dot(shares, [bool(each.get(key)) for each in suggestions]) for key in ("is_bare", "has_mineral")
    )
    return [{"kind": MINERALS}] * bool(bare > MOSTLY_BARE and with_minerals > SOME_MINERALS)


def _empty_planes(scene: Scene, endmembers: EndmemberSet, model: FittedModel) -> dict[str, Planes]:
    """By their keys, which for most are the names of the parts of `Mapped`."""
    grid, mode = (scene.rows, scene.cols), model.method
    one, each = (1, *grid), (len(endmembers), *grid)
    limits = (0, 1) if mode not in ("nnls", "sum-to-one", "unconstrained") else None
    planes = [
        Planes(FRACTIONS, "Fractions", endmembers.names, allocate(each), limits),
        *(_region_planes(endmembers, grid) if endmembers.regions else ()),
        Planes(DOMINANT, "Dominant material", ("Dominant material",), allocate(one, np.uint8)),
        Planes(RESIDUAL, "Residual", ("RMS residual",), allocate(one)),
    ]
    if model.unassigned or model.trial:
        planes.append(Planes(UNASSIGNED, "Unassigned", ("Unassigned",), allocate(one), (0, 1)))
    if mode in LIGHT_PLANES:
        planes.append(Planes(*LIGHT_PLANES[mode], allocate(one), (0, 1) if mode in ("shadow", "mesma") else None))
    if model.relighting:
        planes.append(Planes(*LIGHT_PLANES["shadow"], allocate(one), (0, 1)))
    if mode == "mesma":
        planes.append(Planes(MODELS, "Spectrum in the model", endmembers.names, allocate(each)))
    if model.ranges:
        planes.append(Planes(UNCERTAINTY, "Uncertainty", endmembers.names, allocate(each)))
    return {part.key: part for part in planes}


def notices_apart_from_mapping(result: Result) -> tuple[Notice, ...]:
    """Those that still hold when its endmembers are mapped anew."""
    count = sum(result.figures.get("variants", ())) or result.figures.get("count", 0)
    of_mapping = {_crowded(count, bands) for bands in range(count)}
    return tuple(notice for notice in result.notices if notice not in of_mapping)


def _crowded(count: int, bands: int) -> Notice:
    return doubt(f"There are {count} endmembers and only {bands} bands, so many mixtures fit each pixel equally well.")


def _region_planes(endmembers: EndmemberSet, grid: tuple[int, int]) -> list[Planes]:
    classes = tuple((region.name, region.colour) for region in endmembers.regions)
    return [
        Planes(REGIONS, "Regions", ("Regions",), allocate((1, *grid), np.uint8), classes=classes),
        Planes("probability", "Region probability", ("Probability of its region",), allocate((1, *grid)), (0, 1)),
    ]


def _brightness_varies(model: FittedModel, scene: Scene) -> bool:
    """Where `fcls` was asked for: whether letting pixels be brighter or darker would remove much misfit."""
    if model.unmixer.mode != "fcls" or model.reason or len(model.variants) >= len(model.bands):
        return False
    if not len(pixels := model.taken_in(sample_of(scene).on(model.intake.reads).pixels[::2], fill_gaps=False)):
        return False
    unmixers = (model.unmixer, Unmixer(model.variants, "scaled"))
    fixed, free = (float(np.mean(each(pixels).residual ** 2)) for each in unmixers)
    return free < MISFIT_LEFT_BY_SCALING * fixed and fixed > 1e-6 * float(np.mean(pixels**2))
