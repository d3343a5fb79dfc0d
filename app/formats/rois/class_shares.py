"""A finer raster of classes or fractions, as the share of each in every pixel of a scene."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np

from algorithms.arrays import Floats, Integers, Mask
from algorithms.errors import InputError
from algorithms.interruption import stop_point
from app.formats.cubes.opening import open_alone
from app.formats.rois.rasters import class_labels, doubts_of_zero
from app.formats.rois.vectors import to_pixels
from app.model.georeference import Georeference
from app.model.ids_and_names import unused_name
from app.model.notice import Notice, note
from app.model.result import MOST_CLASSES
from app.model.scene import Scene

LEAST_COVERED = 0.9
MOST_UNNAMED, MOST_IN_STEPS = 25, 12
"""More whole values than this, up to 100 and with no names, are percent cover. Fewer do if they go in steps."""
SLIVER = 1e-4
PIXELS_AT_ONCE = 1_000_000
LATTICE = 17
"""Points along each side of a strip that are projected exactly. The rest are interpolated."""


@dataclass(frozen=True, eq=False)
class ClassShares:
    positions: Integers
    """row × cols + col of the scene's pixels that the raster covers."""
    shares: dict[str, Floats]
    """By class, at those positions."""
    numbers: dict[str, int]
    """The raster's value or band for each class that it does not name."""
    is_mask: bool
    notices: tuple[Notice, ...]


def read_class_shares(path: Path, scene: Scene) -> ClassShares:
    """0 is unclassified, unless there is only one class: then it is the rest of the ground."""
    raster = open_alone(str(path), scene)
    if raster.bands > MOST_CLASSES or raster.wavelengths_nm is not None:
        raise InputError(f"{path.name} is a cube of spectra, not a raster of classes.")
    strips = raster.tiles(PIXELS_AT_ONCE // raster.bands)
    values = _class_values(raster, strips)
    is_percent = values is not None and _is_percent(values, path)
    values = None if is_percent else values
    is_mask = values is not None and len(values) == 1
    grid = scene.swath.rows.shape if scene.swath and raster.georeference else (scene.rows, scene.cols)
    size, width = grid[0] * grid[1], raster.bands if values is None else len(values)
    sums, areas = np.zeros((width, size), np.float32), np.zeros(size)
    for rows in strips:
        stop_point()
        pixels = raster.pixels(rows, bands=np.arange(raster.bands))
        if is_mask and raster.no_data == 0:
            pixels = np.nan_to_num(pixels)
        known = np.asarray(np.isfinite(pixels).all(axis=1) & (values is None or is_mask or pixels[:, 0] != 0))
        for places, cells, weights in _overlaps(*_centres_on(raster, rows, scene, grid, path), known, grid):
            areas += np.bincount(cells, weights, size)
            for at in range(width):
                cover = pixels[places, at] if values is None else pixels[places, 0] == values[at]
                sums[at] += np.bincount(cells, weights * cover, size)
    covered = np.flatnonzero(areas >= LEAST_COVERED - SLIVER)
    if not len(covered):
        raise InputError(f"{path.name} covers no whole pixel of {scene.name} with classes.")
    positions = covered
    if scene.swath and raster.georeference:
        covered = covered[scene.swath.rows.flat[covered] >= 0]
        positions = scene.swath.rows.flat[covered] * scene.cols + scene.swath.cols.flat[covered]
    names, numbers = _names(raster, values, path)
    notices = () if values is None or is_mask else doubts_of_zero(raster, path, is_whole_map=True)
    if is_percent:
        names, sums, notices = [path.stem], sums / 100, (note(f"{path.name} is taken to be cover in percent."),)
    shares = dict(zip(names, sums[:, covered] / areas[covered], strict=True))
    return ClassShares(positions, shares, {} if is_percent else numbers, is_mask, notices)


def says_percent(name: str) -> bool:
    """Of a file or a field."""
    return bool(re.search("%|percent|pct", name.lower()))


def _is_percent(values: Floats, path: Path) -> bool:
    most = MOST_IN_STEPS if np.gcd.reduce(values.astype(np.int64)) > 1 else MOST_UNNAMED
    says_so = values.max() > 1 and says_percent(path.stem)
    return bool(values.max() <= 100 and not class_labels(path) and (says_so or len(values) > most))


def _class_values(raster: Scene, strips: list[slice]) -> Floats | None:
    """None for a raster of fractions."""
    values = np.empty(0)
    for rows in strips if raster.bands == 1 else ():
        values = np.union1d(values, raster.read(rows))
        values = values[np.isfinite(values) & (values != 0)]
        if (values != np.round(values)).any():
            return None
        if len(values) > MOST_CLASSES:
            raise InputError(f"{raster.name} has more than {MOST_CLASSES} values, so it is no raster of classes.")
    return values if len(values) else None


def _names(raster: Scene, values: Floats | None, path: Path) -> tuple[list[str], dict[str, int]]:
    if values is None:
        stated = {at: name for at, name in enumerate(raster.band_names or (), 1) if name != f"Band {at}"}
        numbers = list(range(1, raster.bands + 1))
    else:
        stated, numbers = {value: name for value, (name, _) in class_labels(path).items()}, list(map(int, values))
    names: list[str] = []
    for number in numbers:
        names.append(unused_name(stated.get(number, f"Class {number}"), set(names)))
    return names, {name: number for name, number in zip(names, numbers, strict=True) if name == f"Class {number}"}


def _overlaps(
    centres: Floats, sides: Floats, known: Mask, grid: tuple[int, ...]
) -> Iterator[tuple[Integers, Integers, Floats]]:
    """Fine pixels that are `known`, a place on the grid for each, and how much of that place it covers.

    Each is taken as an upright rectangle, which lies on at most four places.
    """
    places = np.flatnonzero(known)
    starts = centres[:, places] - sides[:, None] / 2
    firsts = np.floor(starts).astype(np.intp)
    in_first = np.minimum(firsts + 1 - starts, sides[:, None])
    lengths = in_first, sides[:, None] - in_first
    for right, down in product((0, 1), repeat=2):
        col, row, weights = firsts[0] + right, firsts[1] + down, lengths[right][0] * lengths[down][1]
        kept = (weights > SLIVER * sides.prod()) & (row >= 0) & (row < grid[0]) & (col >= 0) & (col < grid[1])
        yield places[kept], (row * grid[1] + col)[kept], weights[kept]


def _centres_on(raster: Scene, rows: slice, scene: Scene, grid: tuple[int, ...], path: Path) -> tuple[Floats, Floats]:
    """The column and row on the grid of each pixel of those rows, and such a pixel's width and height there."""
    from scipy.interpolate import RectBivariateSpline

    theirs, ours = raster.georeference, scene.map_grid
    if not (theirs and ours):
        factor = raster.rows / grid[0]
        if factor < 1 or not factor.is_integer() or raster.cols != factor * grid[1]:
            raise InputError(
                f"{path.name} is {raster.rows} × {raster.cols} pixels and the scene is {grid[0]} × {grid[1]}. "
                "Unless both are georeferenced, it must be the same size or a whole number of times larger."
            )
        theirs, ours = Georeference((0, 1, 0, 0, 0, 1)), Georeference((0, factor, 0, 0, 0, factor))
    down, across = np.linspace(rows.start, rows.stop, LATTICE), np.linspace(0, raster.cols, LATTICE)
    on_map = np.array([theirs.to_map(col, row) for row in down for col in across])
    lattice = to_pixels(on_map, theirs.crs if theirs.system else None, ours, path).reshape(LATTICE, LATTICE, 2)
    sides = [(lattice[1, 0] - lattice[0, 0]) / (down[1] - down[0]), (lattice[0, 1] - lattice[0, 0]) / across[1]]
    area = abs(float(np.linalg.det(sides)))
    if not area <= 1.05:
        raise InputError(f"{path.name} has larger pixels than {scene.name}, so it cannot say how much of each is what.")
    centres = np.arange(rows.start, rows.stop) + 0.5, np.arange(raster.cols) + 0.5
    on_grid = np.array([RectBivariateSpline(down, across, lattice[:, :, at])(*centres).ravel() for at in (0, 1)])
    return on_grid, np.linalg.norm(sides, axis=0)
