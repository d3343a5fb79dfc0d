"""Values along a line across a scene."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from algorithms.arrays import Floats, Integers
from algorithms.lines import Place, pixels_along
from app.engine.work import Progress, Work
from app.formats.delimited_text import Cell
from app.model.bands import band_label
from app.model.georeference import TRUE_ENOUGH, Georeference
from app.model.result import FRACTIONS, UNASSIGNED, Result, legend_of
from app.model.scene import Scene

PIXELS_PER_READ = 32
"""The box about so many is read at once, since a compressed file unpacks a whole block for every read."""
EARTH_CENTRED = "EPSG:4978"
RGB_COLOURS = ("#d6404a", "#009e73", "#3a86d4")


@dataclass(frozen=True, eq=False)
class Series:
    name: str
    colour: str | None
    values: Floats
    """One for each pixel of the line, with NaN for no-data."""


@dataclass(frozen=True, eq=False)
class Profile:
    rows: Integers
    cols: Integers
    distances: Floats
    """From the first pixel's centre."""
    unit: str
    """Of the distances: `m` or `pixels`."""
    georeference: Georeference | None
    quantity: str
    series: tuple[Series, ...]

    @property
    def distance_label(self) -> str:
        return f"Distance ({self.unit})"

    @property
    def table(self) -> list[list[Cell]]:
        """Headings, and then a row for each pixel. X and Y are its centre in the scene's own map system."""
        columns = [(self.distance_label, self.distances), ("Row", self.rows), ("Col", self.cols)]
        if self.georeference:
            columns += zip(("X", "Y"), _on_map(self.georeference, self.rows, self.cols), strict=True)
        columns += [(each.name, each.values) for each in self.series]
        return [[name for name, _ in columns], *np.column_stack([values for _, values in columns]).tolist()]


def band_profile(
    scene: Scene, start: Place, end: Place, bands: Sequence[int], colours: Sequence[str] = ()
) -> Work[Profile]:
    """Read some bands along a line. The values are the pixels' own, and are never interpolated."""
    rows, cols = pixels_along(start, end)
    values = yield from _read(scene, rows, cols, bands)
    series = tuple(
        Series(band_label(scene, band), colours[at] if colours else None, values[at]) for at, band in enumerate(bands)
    )
    metres = _metres_along(scene.georeference, start, end, len(rows)) if scene.georeference else None
    distances = np.linspace(0, np.hypot(*np.subtract(end, start)), len(rows)) if metres is None else metres
    return Profile(rows, cols, distances, "pixels" if metres is None else "m", scene.georeference, "Value", series)


def fraction_profile(scene: Scene, start: Place, end: Place, result: Result) -> Work[Profile]:
    """Read each material's fraction along a line, and the unassigned fraction if there is one."""
    assert result.endmembers is not None
    read: list[Series] = []
    for planes in filter(None, map(result.part, (FRACTIONS, *[UNASSIGNED] * bool(result.unassigned)))):
        profile = yield from band_profile(planes.as_scene(scene), start, end, range(len(planes.names)))
        read += profile.series
    legend = legend_of(result.as_shown(result.endmembers), result.unassigned)
    series = tuple(Series(*entry, each.values) for entry, each in zip(legend, read, strict=False))
    return replace(profile, quantity="Fraction", series=series)


def class_profile(class_map: Scene, start: Place, end: Place, classes: Sequence[tuple[str, str]]) -> Work[Profile]:
    """Give each class that a line crosses as 1 where it is mapped and 0 elsewhere. `classes` are names and colours."""
    profile = yield from band_profile(class_map, start, end, [0])
    numbers = profile.series[0].values
    series = tuple(
        Series(name, colour, np.where(np.isnan(numbers), np.nan, numbers == number))
        for number, (name, colour) in enumerate(classes, start=1)
        if number in numbers
    )
    return replace(profile, quantity="In the class", series=series)


def _read(scene: Scene, rows: Integers, cols: Integers, bands: Sequence[int]) -> Work[Floats]:
    """(bands, pixels)"""
    values = np.empty((len(bands), len(rows)))
    for first in range(0, len(rows), PIXELS_PER_READ):
        run = slice(first, first + PIXELS_PER_READ)
        top, left = rows[run].min(), cols[run].min()
        box = scene.read(slice(top, rows[run].max() + 1), slice(left, cols[run].max() + 1), bands)
        values[:, run] = box[rows[run] - top, cols[run] - left].T
        yield Progress("Reading the profile", first / len(rows))
    return np.where(np.isfinite(values), values, np.nan)


def _on_map(placed: Georeference, rows: Floats | Integers, cols: Floats | Integers) -> Floats:
    """(2, pixels): the x and y of their centres."""
    return np.reshape(placed.transform, (2, 3)) @ np.array([np.ones(len(rows)), cols + 0.5, rows + 0.5])


def _metres_along(placed: Georeference, start: Place, end: Place, count: int) -> Floats | None:
    """On the ground, which in degrees or in a projection such as Mercator's is not as on the map."""
    system = placed.system
    if system is None or not (system.is_projected or system.is_geographic):
        return None
    from rasterio.warp import transform

    x, y = _on_map(placed, *np.linspace(start, end, count).T)
    nominal = np.hypot(x - x[0], y - y[0]) * system.linear_units_factor[1] if system.is_projected else None
    try:
        in_space = np.array(transform(system, EARTH_CENTRED, x, y, np.zeros(count)))
    except Exception:  # rasterio passes on GDAL's errors, which have no public base class
        return nominal
    if not np.isfinite(in_space).all():
        return nominal
    true = np.r_[0, np.linalg.norm(np.diff(in_space), axis=0).cumsum()]
    return nominal if nominal is not None and abs(true[-1] - nominal[-1]) <= TRUE_ENOUGH * true[-1] else true
