"""The pixels that a straight line crosses."""

import numpy as np

from algorithms.arrays import Floats, Integers

Place = tuple[int, int]
"""A row and a column."""


def pixels_along(start: Place, end: Place) -> tuple[Integers, Integers]:
    """Give the rows and columns of the pixels nearest a line, one for each step along its longer side."""
    steps = max(abs(end[0] - start[0]), abs(end[1] - start[1]))
    rows, cols = np.floor(np.linspace(start, end, steps + 1) + 0.5).astype(np.intp).T
    return rows, cols


def ends_within(points: Floats, grid: tuple[int, int]) -> tuple[Place, Place] | None:
    """Cut a line off at the edges of a grid, and give its end pixels, or None if it crosses fewer than two.

    `points` is (2, 2): the x and y of each end, in pixels from the grid's outer corner.
    """
    start, end = ((int(y), int(x)) for x, y in np.floor(points))
    crossed = np.column_stack(pixels_along(start, end))
    inside = crossed[((crossed >= 0) & (crossed < grid)).all(axis=1)].tolist()
    return (tuple(inside[0]), tuple(inside[-1])) if len(inside) > 1 else None
