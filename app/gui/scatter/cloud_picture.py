"""Paints a cloud: denser cells darker, and some points in colours of their own."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from algorithms.arrays import Floats, Integers
from app.model.colours import rgb

LIT_OPACITY = 90
"""Added to a coloured cell's, since colour is paler than ink."""
Extent = tuple[float, float, float, float]
"""Left, right, bottom, top."""
POINTS_PER_CHUNK = 65_536
FAINTEST, BOLD = 0.3, 0.8
"""The opacity of a lone point: as a rule, and where lone points are what the analyst looks for."""


@dataclass(frozen=True, eq=False)
class Colouring:
    """Later groups paint over earlier ones."""

    points: Integers | slice
    classes: NDArray[np.uint8] | int
    """For each of the points, or for all, its place in `colours`."""
    colours: Sequence[str]


def weight_of_points(count: int) -> tuple[int, float]:
    """A point's size in the screen's pixels, and the opacity of a lone one. The fewer they are, the bolder."""
    return (3, BOLD) if count < 3000 else (2, 0.55) if count < 30_000 else (2, FAINTEST + 0.1 * (count < 200_000))


def paint_cloud(
    points: Floats,
    plane: Floats,
    extent: Extent,
    shape: tuple[int, int],
    ink: str | None,
    groups: Sequence[Colouring],
    faintest: float = FAINTEST,
) -> NDArray[np.uint8]:
    """With no `ink`, only the points of the groups are painted."""
    cells = cell_of_each(points, plane, extent, shape)
    counted = cells if ink else np.concatenate([cells[group.points] for group in groups])
    opacity = (density_shades(count_cells(counted, shape), faintest) * 255).astype(np.uint8)
    plain = _words([ink or "#000000"])[0]
    painted = np.full((shape[0] + 2) * (shape[1] + 2), plain)
    for group in groups:
        painted[cells[group.points]] = _words(group.colours).take(group.classes)
    words = np.ascontiguousarray(painted.reshape(shape[0] + 2, shape[1] + 2)[1:-1, 1:-1])
    lit = words != plain
    picture = words.view(np.uint8).reshape(*shape, 4)
    picture[:, :, 3] = np.where(lit, np.minimum(opacity, 255 - LIT_OPACITY) + LIT_OPACITY, opacity)
    return picture


def cell_of_each(points: Floats, plane: Floats, extent: Extent, shape: tuple[int, int]) -> Integers:
    """Where each of (d, N) `points` lands on a grid with a margin of one cell, when seen on the (2, d) `plane`."""
    left, right, bottom, top = extent
    rows, cols = shape
    scale = np.array([[cols / (right - left)], [rows / (top - bottom)]])
    matrix = (plane * scale).astype(np.float32)
    shift = (1 - np.array([[left], [bottom]]) * scale).astype(np.float32)
    cells = np.empty(points.shape[1], np.intp)
    for start in range(0, len(cells), POINTS_PER_CHUNK):
        chunk = slice(start, start + POINTS_PER_CHUNK)
        seen = matrix @ points[:, chunk]
        seen += shift
        x, y = np.clip(seen[0], 0, cols + 1).astype(np.int32), np.clip(seen[1], 0, rows + 1).astype(np.int32)
        cells[chunk] = y * (cols + 2) + x
    return cells


def count_cells(cells: Integers, shape: tuple[int, int]) -> Integers:
    rows, cols = shape
    return np.bincount(cells, minlength=(rows + 2) * (cols + 2)).reshape(rows + 2, cols + 2)[1:-1, 1:-1]


def density_shades(counts: Integers, faintest: float = FAINTEST) -> Floats:
    """From 0 for an empty cell, through a clearly visible shade for one point, to 1 for the fullest."""
    logs = np.log(np.maximum(counts, 1), dtype=np.float32)
    return (counts > 0) * (np.float32(faintest) + logs * np.float32((1 - faintest) / max(float(logs.max()), 1.5)))


def _words(colours: Sequence[str]) -> NDArray[np.uint32]:
    return np.array([(*rgb(colour), 0) for colour in colours], np.uint8).view(np.uint32).ravel()
