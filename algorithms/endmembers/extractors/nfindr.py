"""N-FINDR (Winter 1999, as given by Zare 2008): the pixels that make the simplex of largest volume."""

from collections.abc import Iterator

import numpy as np

from algorithms.arrays import Floats, Integers
from algorithms.endmembers.extractors.pixel_endmembers import Picks, pick_at
from algorithms.errors import InputError
from algorithms.tiles import Tiles, leading_axes, scores_on

MOST_SWEEPS = 20


def nfindr(tiles: Tiles, count: int, *, seed: int = 0) -> Iterator[Picks]:
    """Yields after each swap. Putting a pixel in a vertex's place scales the volume by its barycentric coordinate."""
    points, positions = simplex_coordinates(tiles, count)
    chosen = np.random.default_rng(seed).choice(len(positions), count, replace=False)
    picks = [pick_at(tiles, positions[[place]]) for place in chosen]
    yield tuple(picks)
    for _ in range(MOST_SWEEPS):
        swapped = False
        for vertex in range(count):
            heights = np.abs(normal_to(np.delete(points[:, chosen], vertex, axis=1))[:, -1] @ points)
            best = int(heights.argmax())
            if heights[best] > heights[chosen[vertex]] * (1 + 1e-5):
                chosen[vertex], picks[vertex], swapped = best, pick_at(tiles, positions[[best]]), True
                yield tuple(picks)
        if not swapped:
            return


def simplex_coordinates(tiles: Tiles, count: int) -> tuple[Floats, Integers]:
    """(count, N): count − 1 principal components of unit total variance, over a row of ones; and positions."""
    axes = leading_axes(tiles, count - 1, np.float32)
    points, positions = scores_on(tiles, axes.mean, np.pad(axes.axes / np.sqrt(axes.variances.sum()), ((0, 1), (0, 0))))
    if count > min(tiles.bands + 1, len(positions)):
        raise InputError(f"{tiles.bands} bands and {len(positions):,} pixels are too few for {count} endmembers.")
    points[-1] = 1
    return points, positions


def normal_to(columns: Floats) -> Floats:
    """Unit columns that are orthogonal to these."""
    return np.linalg.qr(columns.astype(np.float64), mode="complete")[0][:, columns.shape[1] :].astype(np.float32)
