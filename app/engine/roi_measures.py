"""What lies inside each ROI: its area, its spectrum and its cover."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, has_data
from app.engine.work import Progress, Work
from app.model.result import FRACTIONS, Result
from app.model.roi import Roi
from app.model.scene import PIXELS_PER_TILE, Scene


@dataclass(frozen=True, eq=False)
class Measured:
    roi: Roi
    pixels: int
    area_m2: float | None
    """Both without what is masked."""
    mean: Floats
    deviation: Floats
    """Both on all bands, with NaN at the bad ones."""
    fractions: Floats | None


def measure_rois(rois: Sequence[Roi], scene: Scene, result: Result | None) -> Work[list[Measured]]:
    measured = []
    for roi in rois:
        measured.append((yield from measure_roi(roi, scene, result)))
    return measured


def measure_roi(roi: Roi, scene: Scene, result: Result | None) -> Work[Measured]:
    planes = result.part(FRACTIONS) if result else None
    spectra, fractions = _Moments(len(scene.good_bands)), _Moments(len(planes.data) if planes else 0)
    (down, across), patch = roi.pixels.window, roi.pixels.patch
    tiles = scene.tiles(PIXELS_PER_TILE * scene.cols // patch.shape[1], down)
    for number, rows in enumerate(tiles):
        if not (inside := patch[rows.start - down.start : rows.stop - down.start]).any():
            continue
        spectra.add(scene.read(rows, across, scene.good_bands)[inside])
        if planes:
            fractions.add(planes.data[:, rows, across][:, inside].T)
        yield Progress(f"Measuring {roi.name}", number / len(tiles))
    mean, deviation = (scene.on_all_bands(each) for each in spectra.result())
    return Measured(
        roi,
        unmasked_pixels(roi, scene),
        area_of(roi, scene),
        mean,
        deviation,
        fractions.result()[0] if planes else None,
    )


def unmasked_pixels(roi: Roi, scene: Scene) -> int:
    return (
        roi.pixel_count
        if scene.kept is None
        else int(np.count_nonzero(roi.pixels.patch & scene.kept[roi.pixels.window]))
    )


def area_of(roi: Roi, scene: Scene) -> float | None:
    if scene.georeference is None:
        return None
    counts = roi.pixels.patch.sum(axis=1)
    middle_row = roi.pixels.row + np.arange(len(counts)) @ counts / max(roi.pixel_count, 1) + 0.5
    each = scene.georeference.pixel_area_m2(scene.cols / 2, float(middle_row))
    return None if each is None else each * unmasked_pixels(roi, scene)


def area_text(area_m2: float | None) -> str:
    if area_m2 is None:
        return ""
    value, unit = (
        (area_m2, "m²") if area_m2 < 1e4 else (area_m2 / 1e4, "ha") if area_m2 < 1e7 else (area_m2 / 1e6, "km²")
    )
    return f"{value:,.0f} {unit}" if value >= 100 else f"{value:.3g} {unit}"


def roi_table(measured: Sequence[Measured], result: Result | None) -> list[list[str | float | None]]:
    names = result.endmembers.names if result and result.endmembers else ()
    return [
        ["roi", "pixels", "area_m2", *names],
        *(
            [each.roi.name, each.pixels, each.area_m2, *([] if each.fractions is None else each.fractions)]
            for each in measured
        ),
    ]


class _Moments:
    """Sums about the first row seen, which keeps the digits of a small spread."""

    def __init__(self, size: int) -> None:
        self._count, self._origin, self._sums = 0, np.zeros(size), np.zeros((2, size))

    def add(self, rows: Floats) -> None:
        rows = rows[has_data(rows)]
        if len(rows) and not self._count:
            self._origin = rows[0].astype(np.float64)
        offsets = rows - self._origin
        self._count += len(rows)
        self._sums += [offsets.sum(axis=0), np.einsum("ij,ij->j", offsets, offsets)]

    def result(self) -> tuple[Floats, Floats]:
        first, second = self._sums / (self._count or np.nan)
        return self._origin + first, np.sqrt(np.maximum(second - first**2, 0))
