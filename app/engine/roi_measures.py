"""What lies inside each ROI: its area, its spectrum and its cover."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, has_data
from app.engine.work import Progress, Work
from app.model.result import FRACTIONS, UNASSIGNED, Result
from app.model.roi import Roi
from app.model.scene import PIXELS_PER_TILE, Scene

HECTARE = 1e4
"""In m²."""


@dataclass(frozen=True, eq=False)
class Measured:
    roi: Roi
    pixels: int
    """Those that were mapped, which are all that its cover speaks of. Without a result, those that have data."""
    pixel_area_m2: float | None
    mean: Floats
    deviation: Floats
    """Both on all bands, with NaN at the bad ones."""
    fractions: Floats | None
    """The mean of each of the result's `covers`."""

    @property
    def area_m2(self) -> float | None:
        return self.pixel_area_m2 and self.pixel_area_m2 * self.pixels

    @property
    def pixels_left_out(self) -> int:
        """For being masked, or for lacking data."""
        return self.roi.pixel_count - self.pixels


def measure_rois(rois: Sequence[Roi], scene: Scene, result: Result | None) -> Work[list[Measured]]:
    measured = []
    for roi in rois:
        measured.append((yield from measure_roi(roi, scene, result)))
    return measured


def measure_roi(roi: Roi, scene: Scene, result: Result | None) -> Work[Measured]:
    keys = (FRACTIONS, *[UNASSIGNED] * bool(result and result.unassigned))
    planes = [part.data for key in keys if result and (part := result.part(key))]
    spectra, fractions, with_data = _Moments(len(scene.good_bands)), _Moments(sum(map(len, planes))), 0
    (down, across), patch = roi.pixels.window, roi.pixels.patch
    tiles = scene.tiles(PIXELS_PER_TILE * scene.cols // patch.shape[1], down)
    for number, rows in enumerate(tiles):
        if not (inside := patch[rows.start - down.start : rows.stop - down.start]).any():
            continue
        spectra.add(pixels := scene.read(rows, across, scene.good_bands)[inside])
        if planes:
            fractions.add(np.vstack([each[:, rows, across][:, inside] for each in planes]).T)
        else:
            with_data += int(np.isfinite(pixels).any(axis=1).sum())
        yield Progress(f"Measuring {roi.name}", number / len(tiles))
    mean, deviation = (scene.on_all_bands(each) for each in spectra.result())
    count, cover = (fractions.count, fractions.result()[0]) if planes else (with_data, None)
    return Measured(roi, count, _pixel_area_at(roi, scene), mean, deviation, cover)


def _pixel_area_at(roi: Roi, scene: Scene) -> float | None:
    if scene.georeference is None:
        return None
    counts = roi.pixels.patch.sum(axis=1)
    middle_row = roi.pixels.row + np.arange(len(counts)) @ counts / max(roi.pixel_count, 1) + 0.5
    return scene.georeference.pixel_area_m2(scene.cols / 2, float(middle_row))


def area_text(area_m2: float | None) -> str:
    if area_m2 is None:
        return ""
    value, unit = (
        (area_m2, "m²") if area_m2 < 1e4 else (area_m2 / 1e4, "ha") if area_m2 < 1e7 else (area_m2 / 1e6, "km²")
    )
    return f"{value:,.0f} {unit}" if value >= 100 else f"{value:.3g} {unit}"


def roi_table(measured: Sequence[Measured], result: Result | None) -> list[list[str | float | None]]:
    """Tabulate each ROI's mapped pixels and area, and its mean fractions. Hectares and what was left out may follow."""
    names = [each.name for each in result.covers] if result else []
    has_areas, has_gaps = any(each.pixel_area_m2 for each in measured), any(each.pixels_left_out for each in measured)
    further = [*(f"{name} (ha)" for name in names if has_areas), *["pixels_left_out"] * has_gaps]
    rows: list[list[str | float | None]] = [["roi", "pixels", "area_m2", *names, *further]]
    for each in measured:
        fractions = [] if each.fractions is None else list(each.fractions)
        areas = [area_covered(fraction, each.area_m2) / HECTARE for fraction in fractions if has_areas]
        rows.append([each.roi.name, each.pixels, each.area_m2, *fractions, *areas, *[each.pixels_left_out] * has_gaps])
    return rows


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
