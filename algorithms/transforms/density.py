"""A cloud of points as a picture of how densely they lie."""

import numpy as np

from algorithms.arrays import Floats, Integers

Extent = tuple[float, float, float, float]
"""Left, right, bottom, top."""

POINTS_PER_CHUNK = 65_536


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


def density_shades(counts: Integers) -> Floats:
    """From 0 for an empty cell, through a clearly visible shade for one point, to 1 for the fullest."""
    logs = np.log(np.maximum(counts, 1), dtype=np.float32)
    return (counts > 0) * (np.float32(0.3) + logs * np.float32(0.7 / max(float(logs.max()), 1.5)))
