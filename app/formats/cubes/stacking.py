"""Stacks rasters of one band each into a cube, without reading them."""

from collections.abc import Sequence

import numpy as np

from algorithms.errors import InputError
from app.model.band_cubes import RefilledCube, at_size
from app.model.cube import Cube, StackedCube
from app.model.scene import Scene

LARGEST_SHIFT = 0.1
"""In pixels, between the corners of two rasters that cover the same ground."""


def stacked(parts: Sequence[Scene], grid: Scene, fill: float | None) -> StackedCube:
    """Stack rasters at the size of `grid`, with `fill` in place of any other no-data value that one declares."""
    cubes = []
    for part in parts:
        if part.bands != 1:
            raise InputError(f"{part.name} has {part.bands} bands, so it cannot be one band of a scene.")
        cube: Cube = part.cube
        if fill is not None and (own := no_data_of(part)) not in (None, fill):
            assert own is not None
            cube = RefilledCube(cube, own, fill)
        if (fitted := at_size(cube, (grid.rows, grid.cols), fill)) is None:
            raise InputError(
                f"{part.name} has {part.rows:,} × {part.cols:,} pixels, which do not fit the {grid.rows:,} × "
                f"{grid.cols:,} of {grid.name}. The bands of a scene must cover the same ground."
            )
        cubes.append(fitted)
    return StackedCube(tuple(cubes), np.arange(len(cubes)))


def no_data_of(raster: Scene) -> float | None:
    """Give the number that a raster declares as no-data. NaN needs no declaring, and gives None."""
    return None if raster.no_data is None or np.isnan(raster.no_data) else raster.no_data


def cover_same_ground(one: Scene, other: Scene) -> bool:
    """Tell whether two rasters have the same corners. Without a map position, only equal sizes can say so."""
    if one.georeference is None or other.georeference is None:
        return one.georeference is other.georeference and one.cube.shape[:2] == other.cube.shape[:2]
    corners = np.array([[0, 0], [1, 0], [0, 1]], float)
    ours, theirs = (
        np.array([grid.to_map(*corner) for corner in corners * [raster.cols, raster.rows]])
        for grid, raster in ((one.georeference, one), (other.georeference, other))
    )
    pixel = np.linalg.norm(ours[1] - ours[0]) / max(one.cols, other.cols)
    return bool(np.abs(ours - theirs).max() <= LARGEST_SHIFT * pixel) and one.georeference.shares_system(
        other.georeference
    )


def share_grid(one: Scene, other: Scene) -> bool:
    """Tell whether two rasters lie pixel upon pixel."""
    return one.cube.shape[:2] == other.cube.shape[:2] and cover_same_ground(one, other)
