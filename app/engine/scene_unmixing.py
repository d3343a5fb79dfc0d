"""Unmixes a whole scene by tiles."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from algorithms.errors import InputError
from algorithms.interruption import patiently
from algorithms.unmixing.by_region import PiecewiseUnmixed
from algorithms.unmixing.choice import UnmixingChoice
from algorithms.unmixing.classes.mesma import Modelled
from algorithms.unmixing.linear import Unmixer
from algorithms.unmixing.purest_and_worst_pixels import purest_pixels
from app.engine.default_shadow_ratio import ratio_curve
from app.engine.self_check import SelfCheck
from app.engine.suggesting import Suggester, misnamed
from app.engine.unmixers import Mapper, Ranges, SceneUnmixer, shadow_ratio_of, unmixer_for
from app.engine.work import Progress, Work, by_tiles
from app.model.cache import allocate
from app.model.endmembers import EndmemberSet
from app.model.findings import FINDINGS, Finding
from app.model.notice import Notice, doubt
from app.model.result import DOMINANT, FRACTIONS, MODELS, REGIONS, RESIDUAL, UNCERTAINTY, Planes, Result
from app.model.scene import Scene
from app.model.share_ranges import RANGES_COVER, SHARE_RANGES
from app.model.suggestions import SUGGESTIONS, Suggested
from app.model.unmixing_names import HELD_OUT_RMSE, UNMIXING_REASON

MISFIT_LEFT_BY_SCALING = 0.4
OPTIONAL_FIGURES = (SHARE_RANGES, UNCERTAINTY, UNMIXING_REASON, HELD_OUT_RMSE)
"""Those that one mapping may give and the next not."""
LIGHT_PLANES = {
    "scaled": ("brightness", "Brightness", ("Brightness",)),
    "weighted": ("brightness", "Brightness", ("Brightness",)),
    "shadow": ("shadow", "Shadow", ("Share in shade",)),
    "mesma": ("shade", "Shade", ("Shade",)),
}


def map_scene(scene: Scene, endmembers: EndmemberSet, choice: UnmixingChoice) -> Work[Result]:
    """With one of the usual kinds of unmixing."""
    unmixer = yield from patiently(lambda: unmixer_for(scene, endmembers, choice), Progress("Mapping the scene", 0))
    result, spectra, bands = (yield from map_with(scene, endmembers, unmixer)), len(endmembers.owners), unmixer.bands
    varies = choice == "fcls" and not endmembers.regions and _brightness_varies(endmembers, unmixer)
    return replace(
        result,
        unmixing=unmixer.mode,
        curves=(ratio_curve(shadow_ratio_of(endmembers, scene), scene),) if unmixer.mode == "shadow" else (),
        figures={**result.figures, "brightness_varies": varies},
        notices=(_crowded(spectra, len(bands)),) * (spectra > len(bands) + 1 and not endmembers.regions),
    )


def map_with(scene: Scene, endmembers: EndmemberSet, unmixer: Mapper) -> Work[Result]:
    """The fraction planes, their uncertainty, the residual, their figures of merit, and what a check of them finds."""
    uncertainty, check = yield from patiently(
        lambda: (unmixer.uncertainty(), SelfCheck(scene, endmembers, unmixer)), Progress("Mapping the scene", 0)
    )
    count, mode, planes = len(endmembers), unmixer.mode, _empty_planes(scene, endmembers, unmixer, uncertainty)

    def map_tile(rows: slice) -> tuple[int, int, float, np.ndarray, np.ndarray]:
        # One row more, so that the check sees the patches that lie across two tiles.
        pixels = scene.pixels(slice(rows.start, rows.stop + 1), bands=unmixer.bands)
        unmixed, own = unmixer.despite_gaps(pixels), (rows.stop - rows.start) * scene.cols
        check.take(rows, pixels, unmixed.residual)
        fractions, known = unmixed.fractions, np.isfinite(unmixed.residual)
        values = {FRACTIONS: fractions, RESIDUAL: unmixed.residual, DOMINANT: (fractions.argmax(axis=1) + 1) * known}
        if mode in LIGHT_PLANES:
            values[LIGHT_PLANES[mode][0]] = getattr(unmixed, LIGHT_PLANES[mode][0])
        if isinstance(unmixed, PiecewiseUnmixed):
            values |= {REGIONS: (unmixed.region + 1) * known, "probability": unmixed.probability}
        if isinstance(unmixed, Modelled):
            values[MODELS] = unmixed.models
        if uncertainty:
            values[UNCERTAINTY] = uncertainty.of_pixels(fractions, unmixed.residual)
        for key, each in values.items():
            planes[key].data[:, rows] = each[:own].T.reshape(-1, rows.stop - rows.start, scene.cols)
        mapped, misfit = fractions[:own][known[:own]], unmixed.residual[:own][known[:own]]
        unmodelled = int(unmixed.unmodelled[:own].sum()) if isinstance(unmixed, Modelled) else 0
        return len(mapped), unmodelled, float(np.sum(misfit**2)), mapped.sum(axis=0), np.count_nonzero(mapped, axis=0)

    sums = yield from by_tiles("Mapping the scene", map_tile, scene.tiles())
    pixels, unmodelled, squared_error, totals, holding = (np.sum(parts, axis=0) for parts in zip(*sums, strict=True))
    if unmodelled and not pixels:
        raise InputError(f"No model fits any pixel of {scene.name} within the limits.")
    if not pixels:
        raise InputError(f"{scene.name} has no pixel with data in enough of the bands that are used.")

    if scene.file_cube:
        scene.file_cube.check()
    rms_residual = float(np.sqrt(squared_error / pixels))
    figures: dict[str, Any] = {
        "count": count,
        "variants": endmembers.variant_counts,
        "pixels": int(pixels),
        "rms_residual": rms_residual,
        "shares": (totals / pixels).tolist(),
        "purest_pixels": purest_pixels(planes[FRACTIONS].data, planes[RESIDUAL].data[0], rms_residual),
        FINDINGS: (yield from patiently(check.findings, Progress("Checking the result"))),
    }
    suggest = partial(_suggestions, scene, endmembers)
    figures[SUGGESTIONS], of_names = yield from patiently(suggest, Progress("Checking the result"))
    figures[FINDINGS] += of_names
    if uncertainty:
        ranges = uncertainty.of_shares(totals / pixels, holding / pixels)
        figures |= {SHARE_RANGES: ranges.tolist(), UNCERTAINTY: RANGES_COVER}
    if MODELS in planes:
        figures["unmodelled"] = int(unmodelled)
    if unmixer.reason:
        figures[UNMIXING_REASON] = unmixer.reason
    return Result(tuple(planes.values()), endmembers, figures=figures)


def _suggestions(scene: Scene, endmembers: EndmemberSet) -> tuple[list[Suggested], list[Finding]]:
    """And the materials whose names they contradict, as when another count gives a name another spectrum."""
    suggester = Suggester.of_scene(scene)
    suggestions = list(map(suggester, endmembers.spectra))
    return suggestions, misnamed(endmembers.names, suggestions, suggester.rules)


def _empty_planes(
    scene: Scene, endmembers: EndmemberSet, unmixer: Mapper, uncertainty: Ranges | None
) -> dict[str, Planes]:
    grid, mode = (scene.rows, scene.cols), unmixer.mode
    one, each = (1, *grid), (len(endmembers), *grid)
    limits = (0, 1) if mode not in ("nnls", "sum-to-one", "unconstrained") else None
    planes = [
        Planes(FRACTIONS, "Fractions", endmembers.names, allocate(each), limits),
        *(_region_planes(endmembers, grid) if endmembers.regions else ()),
        Planes(
            DOMINANT,
            "Dominant material",
            ("Dominant material",),
            allocate(one, np.uint8),
            classes=classes_of(endmembers),
        ),
        Planes(RESIDUAL, "Residual", ("RMS residual",), allocate(one)),
    ]
    if mode in LIGHT_PLANES:
        planes.append(Planes(*LIGHT_PLANES[mode], allocate(one), (0, 1) if mode in ("shadow", "mesma") else None))
    if mode == "mesma":
        planes.append(Planes(MODELS, "Spectrum in the model", endmembers.names, allocate(each)))
    if uncertainty:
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


def classes_of(endmembers: EndmemberSet) -> tuple[tuple[str, str], ...]:
    return tuple(zip(endmembers.names, endmembers.colours, strict=True))


def _brightness_varies(endmembers: EndmemberSet, unmixer: SceneUnmixer) -> bool:
    """Whether letting each pixel be brighter or darker removes much of the misfit, and is needed to."""
    pixels, spectra = unmixer.sample.pixels[::2], endmembers.variant_spectra[:, unmixer.bands]
    if len(pixels) == 0 or len(spectra) >= len(unmixer.bands):
        return False
    fixed, free = (float(np.mean(each(pixels).residual ** 2)) for each in (unmixer, Unmixer(spectra, "scaled")))
    return free < MISFIT_LEFT_BY_SCALING * fixed and fixed > 1e-6 * float(np.mean(pixels**2))
