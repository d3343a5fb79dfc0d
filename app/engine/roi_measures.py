"""What lies inside each ROI: its area, its spectrum and its cover."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, has_data
from app.engine.districts import (
    Covered,
    cover_within,
    district_of,
    ranges_within,
    reaches_of,
)
from app.engine.work import Progress, Work
from app.model.result import FRACTIONS, UNASSIGNED, Result
from app.model.roi import Roi
from app.model.scene import PIXELS_PER_TILE, Scene
from app.model.share_ranges import SHARE_RANGES, covers_of

HECTARE = 1e4
"""In m²."""


@dataclass(frozen=True, eq=False)
class RoiSpectra:
    pixels: int
    """Those that have data."""
    mean: Floats
    deviation: Floats
    """Both on all bands, with NaN at the bad ones."""


@dataclass(frozen=True, eq=False)
class Measured:
    roi: Roi
    pixels: int
    """Those with their centre inside that were mapped. Without a result, those that have data."""
    extent: float
    """The same, with each pixel on its border counted by the part inside. Its area and cover are of these."""
    pixel_area_m2: float | None
    spectra: RoiSpectra | None
    fractions: Floats | None = None
    """The share of each of `classes_in` the result."""
    ranges: Floats | None = None
    """(materials, 2), if the result has ranges."""

    @property
    def area_m2(self) -> float | None:
        return self.pixel_area_m2 and self.pixel_area_m2 * self.extent

    @property
    def pixels_left_out(self) -> int:
        """For being masked, or for lacking data."""
        return self.roi.pixel_count - self.pixels


def classes_in(result: Result) -> list[str]:
    """Name what ROIs are measured for: the result's materials, or else the classes of its map."""
    if result.endmembers:
        return [each.name for each in result.covers]
    return [name for each in result.planes[:1] for name, _ in each.classes]


def measure_rois(
    rois: Sequence[Roi], scene: Scene, result: Result | None, check: Result | None = None, *, with_spectra: bool = False
) -> Work[list[Measured]]:
    """Measure their areas, and their cover if the result has fractions or classes. A check may widen the ranges."""
    if not rois:
        return []
    keys = (FRACTIONS, UNASSIGNED) if result and result.unassigned else (FRACTIONS,)
    planes = [part.data for key in keys if result and result.endmembers and (part := result.part(key))]
    class_map = result.planes[0] if result and not planes and classes_in(result) else None
    spectra: list[RoiSpectra | None] = []
    for roi in rois:
        # Without a map, they tell which pixels have data.
        spectra.append((yield from spectra_in(roi, scene)) if with_spectra or not planes else None)

    def read(rows: slice) -> Floats:
        if class_map:
            has_data = np.isfinite(scene.read(rows, bands=scene.good_bands[[len(scene.good_bands) // 2]]))
            is_of = class_map.data[0, rows, :, None] == np.arange(1, len(class_map.classes) + 1)
            return np.where(has_data | is_of.any(axis=2, keepdims=True), is_of, np.float32("nan"))
        if not planes:
            return np.ones((rows.stop - rows.start, scene.cols, 1))
        return np.concatenate([np.moveaxis(each[:, rows], 0, 2) for each in planes], axis=2)

    count = len(class_map.classes) if class_map else sum(map(len, planes)) or 1
    covered = yield from cover_within(list(map(district_of, rois)), scene, count, read)
    ranges, measured = _ranges_of(covered, result, check), []
    for at, (roi, own) in enumerate(zip(rois, spectra, strict=True)):
        extent, pixel_area = float(covered.pixels[at]), _pixel_area_m2(covered, at, scene)
        if planes:
            mapped = int(np.isfinite(planes[0][0][roi.pixels.window][roi.pixels.patch]).sum())
            measured.append(Measured(roi, mapped, extent, pixel_area, own, covered.shares[at], ranges[at]))
        elif own and class_map:
            measured.append(Measured(roi, own.pixels, extent, pixel_area, own, covered.shares[at]))
        elif own:
            measured.append(Measured(roi, own.pixels, extent * own.pixels / (roi.pixel_count or 1), pixel_area, own))
    return measured


def _pixel_area_m2(covered: Covered, at: int, scene: Scene) -> float | None:
    """Give the mean of one ROI's pixels, or the scene's if it has none."""
    if covered.areas_m2 is None:
        return None
    return float(covered.areas_m2[at] / covered.pixels[at]) if covered.pixels[at] else scene.pixel_area_m2


def _ranges_of(covered: Covered, result: Result | None, check: Result | None) -> Sequence[Floats | None]:
    if not (result and result.endmembers and result.figures.get(SHARE_RANGES)):
        return [None] * len(covered.pixels)
    count = len(result.endmembers)
    reaches = reaches_of(covers_of(result)[:count], covers_of(result, check))
    return list(ranges_within(covered.shares[:, :count], covered.pixels, reaches))


def spectra_in(roi: Roi, scene: Scene) -> Work[RoiSpectra]:
    """Sum up the pixels whose centres it holds."""
    spectra, with_data = _Moments(len(scene.good_bands)), 0
    (down, across), patch = roi.pixels.window, roi.pixels.patch
    tiles = scene.tiles(PIXELS_PER_TILE * scene.cols // patch.shape[1], down)
    for number, rows in enumerate(tiles):
        if not (inside := patch[rows.start - down.start : rows.stop - down.start]).any():
            continue
        spectra.add(pixels := scene.read(rows, across, scene.good_bands)[inside])
        with_data += int(np.isfinite(pixels).any(axis=1).sum())
        yield Progress(f"Measuring {roi.name}", number / len(tiles))
    return RoiSpectra(with_data, *map(scene.on_all_bands, spectra.result()))


def area_text(area_m2: float | None) -> str:
    if area_m2 is None:
        return ""
    value, unit = (
        (area_m2, "m²") if area_m2 < 1e4 else (area_m2 / 1e4, "ha") if area_m2 < 1e7 else (area_m2 / 1e6, "km²")
    )
    return f"{value:,.0f} {unit}" if value >= 100 else f"{value:.3g} {unit}"


def roi_table(measured: Sequence[Measured], result: Result | None) -> list[list[str | float | None]]:
    """Tabulate each ROI's mapped pixels, area and mean fractions. Hectares, what was left out and ranges may follow."""
    names = classes_in(result) if result else []
    has_areas, has_gaps = any(each.pixel_area_m2 for each in measured), any(each.pixels_left_out for each in measured)
    further = [*(f"{name} (ha)" for name in names if has_areas), *["pixels_left_out"] * has_gaps]
    further += [f"{end}{unit}" for unit in ("", " (ha)")[: 1 + has_areas] for end in range_headings(measured, names)]
    rows: list[list[str | float | None]] = [["roi", "pixels", "area_m2", *names, *further]]
    for each in measured:
        fractions, ends = ([] if own is None else own.ravel().tolist() for own in (each.fractions, each.ranges))
        whole = (each.area_m2 or 0) / HECTARE
        areas, spans = ([area_covered(it, whole) for it in own if has_areas] for own in (fractions, ends))
        left_out = [each.pixels_left_out] * has_gaps
        rows.append([each.roi.name, each.pixels, each.area_m2, *fractions, *areas, *left_out, *ends, *spans])
    return rows


def range_headings(measured: Sequence[Measured], names: Sequence[str]) -> list[str]:
    count = next((len(each.ranges) for each in measured if each.ranges is not None), 0)
    return [f"{name} {end}" for name in names[:count] for end in ("low", "high")]


def area_covered(fraction: float, area_m2: float | None) -> float:
    """The part of a mapped area, in m². Unconstrained unmixing may give a negative cover, which is none."""
    return max(fraction, 0) * area_m2 if area_m2 else 0.0


class _Moments:
    """Sums about the first row seen, which keeps the digits of a small spread."""

    def __init__(self, size: int) -> None:
        self.count, self._origin, self._sums = 0, np.zeros(size), np.zeros((2, size))

    def add(self, rows: Floats) -> None:
        rows = rows[has_data(rows)]
        if len(rows) and not self.count:
            self._origin = rows[0].astype(np.float64)
        offsets = rows - self._origin
        self.count += len(rows)
        self._sums += [offsets.sum(axis=0), np.einsum("ij,ij->j", offsets, offsets)]

    def result(self) -> tuple[Floats, Floats]:
        first, second = self._sums / (self.count or np.nan)
        return self._origin + first, np.sqrt(np.maximum(second - first**2, 0))
