"""A finer raster of classes or fractions, as the share of each in every pixel of a scene."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from algorithms.arrays import Floats, Integers
from algorithms.errors import InputError
from algorithms.interruption import stop_point
from app.formats.cubes.opening import open_scene
from app.formats.rois.rasters import class_labels, doubts_of_zero
from app.formats.rois.vectors import to_pixels
from app.model.georeference import Georeference
from app.model.ids_and_names import unused_name
from app.model.notice import Notice
from app.model.result import MOST_CLASSES
from app.model.scene import Scene

LEAST_COVERED = 0.9
MOST_UNNAMED = 25
"""More whole values than this, up to 100 and with no names, are percent cover."""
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
    raster = open_scene(str(path))
    if raster.bands > MOST_CLASSES or raster.wavelengths_nm is not None:
        raise InputError(f"{path.name} is a cube of spectra, not a raster of classes.")
    strips = raster.tiles(PIXELS_AT_ONCE // raster.bands)
    values = _class_values(raster, strips)
    is_percent = values is not None and len(values) > MOST_UNNAMED and values.max() <= 100 and not class_labels(path)
    values = None if is_percent else values
    is_mask = values is not None and len(values) == 1
    grid = scene.swath.rows.shape if scene.swath and raster.georeference else (scene.rows, scene.cols)
    size, width = grid[0] * grid[1], raster.bands if values is None else len(values)
    sums, counts, cell_area = np.zeros((width, size), np.float32), np.zeros(size), 0.0
    for rows in strips:
        stop_point()
        cells, cell_area = _cells_under(raster, rows, scene, grid, path)
        pixels = raster.pixels(rows, bands=np.arange(raster.bands))
        if is_mask and raster.no_data == 0:
            pixels = np.nan_to_num(pixels)
        known = (cells >= 0) & np.isfinite(pixels).all(axis=1) & (values is None or is_mask or pixels[:, 0] != 0)
        cells, pixels = cells[known], pixels[known]
        counts += np.bincount(cells, minlength=size)
        for at in range(width):
            sums[at] += np.bincount(cells, pixels[:, at] if values is None else pixels[:, 0] == values[at], size)
    # Whole fine pixels cannot fill a coarse one exactly.
    enough = LEAST_COVERED * max(np.floor(cell_area**-0.5 + 1e-6), 1) ** 2
    covered = np.flatnonzero(counts >= enough)
    if not len(covered):
        raise InputError(f"{path.name} covers no whole pixel of {scene.name} with classes.")
    positions = covered
    if scene.swath and raster.georeference:
        covered = covered[scene.swath.rows.flat[covered] >= 0]
        positions = scene.swath.rows.flat[covered] * scene.cols + scene.swath.cols.flat[covered]
    names, numbers = _names(raster, values, path)
    notices = () if values is None or is_mask else doubts_of_zero(raster, path)
    shares = dict(zip([path.stem] if is_percent else names, sums[:, covered] / counts[covered], strict=True))
    return ClassShares(positions, shares, {} if is_percent else numbers, is_mask, notices)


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


def _cells_under(raster: Scene, rows: slice, scene: Scene, grid: tuple[int, ...], path: Path) -> tuple[Integers, float]:
    """The place on the grid under each pixel of those rows, or −1; and the area of such a pixel, in the grid's."""
    from scipy.interpolate import RectBivariateSpline

    theirs, ours = raster.georeference, scene.swath.grid if scene.swath else scene.georeference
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
    col, row = (np.floor(RectBivariateSpline(down, across, lattice[:, :, at])(*centres)).ravel() for at in (0, 1))
    inside = (row >= 0) & (row < grid[0]) & (col >= 0) & (col < grid[1])
    return np.where(inside, row * grid[1] + col, -1).astype(np.intp), area
