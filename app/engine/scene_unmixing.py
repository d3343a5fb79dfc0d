"""Unmixes a whole scene by tiles."""

import numpy as np

from algorithms.arrays import Floats, Integers
from algorithms.errors import InputError
from algorithms.unmixing.by_region import ConvexRegion, PiecewiseUnmixed, PiecewiseUnmixer
from algorithms.unmixing.linear import ShadowUnmixer, Unmixer, UnmixingMode
from algorithms.unmixing.purest_and_worst_pixels import purest_pixels
from algorithms.unmixing.variants import SpectrumUnmixer, VariantUnmixer
from app.engine.default_shadow_ratio import ratio_curve, sky_ratio
from app.engine.sampling import sample_pixels
from app.engine.work import Work, by_tiles
from app.model.cache import allocate
from app.model.endmembers import EndmemberSet
from app.model.notice import Notice, doubt
from app.model.result import DOMINANT, FRACTIONS, REGIONS, RESIDUAL, Planes, Result
from app.model.scene import Scene

MOST_ENDMEMBERS = 250
MISFIT_LEFT_BY_SCALING = 0.4
LIGHT_PLANES = {
    "scaled": ("brightness", "Brightness", ("Brightness",)),
    "shadow": ("shadow", "Shadow", ("Share in shade",)),
}


def unmixer_for(
    scene: Scene, endmembers: EndmemberSet, mode: UnmixingMode
) -> tuple[SpectrumUnmixer | VariantUnmixer, Integers]:
    """An unmixer that gives one fraction a material, and the bands that it works on."""
    bands = np.intersect1d(endmembers.kept_bands, scene.good_bands)
    if mode == "shadow":
        bands = bands[np.isfinite(_ratio_of(endmembers, scene)[bands])]
    if not len(bands):
        raise InputError("There is no good band of the scene at which every endmember has a value.")
    unmixer = _spectrum_unmixer(scene, endmembers.unfolded, mode, bands)
    return VariantUnmixer(unmixer, endmembers.owners) if endmembers.has_variants else unmixer, bands


def _spectrum_unmixer(scene: Scene, endmembers: EndmemberSet, mode: UnmixingMode, bands: Integers) -> SpectrumUnmixer:
    if len(endmembers) > MOST_ENDMEMBERS:
        raise InputError(f"There are {len(endmembers):,} endmembers, and the limit is {MOST_ENDMEMBERS}.")
    if mode == "shadow":
        if endmembers.regions:
            raise InputError("Unmixing cannot allow for shadows where the endmembers are split into regions.")
        return ShadowUnmixer(endmembers.spectra[:, bands], _ratio_of(endmembers, scene)[bands])
    if not endmembers.regions:
        return Unmixer(endmembers.spectra[:, bands], mode)
    regions, columns = [], []
    for region in endmembers.regions:
        columns.append([at for at, member in enumerate(endmembers) if member.region in (region, None)])
        variances = np.array([endmembers.members[at].deviation ** 2 for at in columns[-1]])
        spectra = endmembers.spectra[columns[-1]][:, bands]
        regions.append(ConvexRegion(spectra, variances, region.noise, region.blur, region.freedom, region.share))
    return PiecewiseUnmixer(regions, columns, mode)


def _ratio_of(endmembers: EndmemberSet, scene: Scene) -> Floats:
    return sky_ratio(scene) if endmembers.shadow_ratio is None else endmembers.shadow_ratio


def map_scene(scene: Scene, endmembers: EndmemberSet, mode: UnmixingMode) -> Work[Result]:
    """The fraction planes, the residual and their figures of merit."""
    unmixer, bands = unmixer_for(scene, endmembers, mode)
    count, grid = len(endmembers), (scene.rows, scene.cols)
    fractions, residual = allocate((count, *grid)), allocate((1, *grid))
    dominant = allocate((1, *grid), np.uint8)
    light = (
        [Planes(*LIGHT_PLANES[mode], allocate((1, *grid)), (0, 1) if mode == "shadow" else None)]
        if mode in LIGHT_PLANES
        else []
    )
    region_planes = _region_planes(endmembers, grid) if endmembers.regions else []

    def map_tile(rows: slice) -> tuple[int, float, np.ndarray]:
        unmixed = unmixer(scene.pixels(rows, bands=bands))
        fractions[:, rows] = unmixed.fractions.T.reshape(count, -1, scene.cols)
        residual[0, rows] = unmixed.residual.reshape(-1, scene.cols)
        for planes in light:
            planes.data[0, rows] = getattr(unmixed, planes.key).reshape(-1, scene.cols)
        known = np.isfinite(unmixed.residual)
        dominant[0, rows] = ((unmixed.fractions.argmax(axis=1) + 1) * known).reshape(-1, scene.cols)
        if isinstance(unmixed, PiecewiseUnmixed):
            for planes, values in zip(region_planes, ((unmixed.region + 1) * known, unmixed.probability), strict=True):
                planes.data[0, rows] = values.reshape(-1, scene.cols)
        return (
            int(known.sum()),
            float(np.sum(unmixed.residual[known] ** 2)),
            unmixed.fractions[known].sum(axis=0),
        )

    sums = yield from by_tiles("Mapping the scene", map_tile, scene.tiles())
    pixels, squared_error, totals = (np.sum(parts, axis=0) for parts in zip(*sums, strict=True))
    if not pixels:
        raise InputError(f"{scene.name} has no pixel with data in every band that is used.")

    planes = [
        Planes(
            FRACTIONS,
            "Fractions",
            endmembers.names,
            fractions,
            (0, 1) if mode in ("fcls", "scaled", "shadow") else None,
        ),
        *region_planes,
        Planes(DOMINANT, "Dominant material", ("Dominant material",), dominant, classes=classes_of(endmembers)),
        Planes(RESIDUAL, "Residual", ("RMS residual",), residual),
        *light,
    ]
    rms_residual = float(np.sqrt(squared_error / pixels))
    figures = {
        "count": count,
        "variants": endmembers.variant_counts,
        "pixels": int(pixels),
        "rms_residual": rms_residual,
        "shares": (totals / pixels).tolist(),
        "purest_pixels": purest_pixels(fractions, residual[0], rms_residual),
        "brightness_varies": mode == "fcls" and not endmembers.regions and _brightness_varies(scene, endmembers),
    }
    spectra = len(endmembers.owners)
    return Result(
        tuple(planes),
        endmembers,
        mode,
        curves=(ratio_curve(_ratio_of(endmembers, scene), scene),) if mode == "shadow" else (),
        figures=figures,
        notices=(_crowded(spectra, len(bands)),) * (spectra > len(bands) + 1 and not region_planes),
    )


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


def _brightness_varies(scene: Scene, endmembers: EndmemberSet) -> bool:
    """Whether letting each pixel be brighter or darker removes much of the misfit, and is needed to."""
    (fixed, bands), (free, _) = unmixer_for(scene, endmembers, "fcls"), unmixer_for(scene, endmembers, "scaled")
    pixels = sample_pixels(scene, 2000, bands)
    if len(pixels) == 0 or len(endmembers.owners) >= len(bands):
        return False
    left = [float(np.mean(unmixer(pixels).residual ** 2)) for unmixer in (fixed, free)]
    return left[1] < MISFIT_LEFT_BY_SCALING * left[0] and left[0] > 1e-6 * float(
        np.mean(np.square(pixels, dtype=float))
    )
