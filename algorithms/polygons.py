"""Which pixels and points lie inside a polygon. A pixel is inside if its centre is; holes follow the even-odd rule."""

from collections.abc import Sequence

import numpy as np

from algorithms.arrays import Floats, Mask

GRID = 400
FARTHEST = 1e9
CROSSINGS_AT_ONCE = 2_000_000


def rasterise(rings: Sequence[Floats], shape: tuple[int, int], corner: tuple[int, int] = (0, 0)) -> Mask:
    """Each ring is (n, 2), as x and y from the outer corner of the first pixel. The answer starts at `corner`."""
    (rows, cols), (top, left) = shape, corner
    toggles, step = np.zeros((rows, cols + 1), np.uint8), max(CROSSINGS_AT_ONCE // max(rows, 1), 1)
    for ring in rings:
        closed = np.clip(np.vstack([ring, ring[:1]]), -FARTHEST, FARTHEST)
        for at in range(0, len(ring), step):
            start, end = closed[:-1][at : at + step], closed[1:][at : at + step]
            levels = np.ceil(np.sort([start[:, 1], end[:, 1]], axis=0) - 0.5)
            first, stop = np.clip(levels, top, top + rows).astype(np.intp)
            edge = np.repeat(np.arange(len(start)), stop - first)
            row = first[edge] + np.arange(len(edge)) - np.searchsorted(edge, edge)
            (x0, y0), (x1, y1) = start[edge].T, end[edge].T
            crossing = x0 + (row + 0.5 - y0) / (y1 - y0) * (x1 - x0)
            np.bitwise_xor.at(toggles, (row - top, np.clip(np.ceil(crossing - 0.5) - left, 0, cols).astype(np.intp)), 1)
    return np.bitwise_xor.accumulate(toggles, axis=1)[:, :-1].astype(bool)


def points_inside(points: Floats, ring: Floats) -> Mask:
    """For (2, N) `points`. A grid settles most of them, and only those near the outline are tested edge by edge."""
    low, span = ring.min(axis=0), np.ptp(ring, axis=0)
    if len(ring) < 3 or not span.all():
        return np.zeros(points.shape[1], bool)
    scale = (GRID - 6) / span
    on_grid = (ring - low) * scale + 3
    verdicts = rasterise([on_grid], (GRID, GRID)).astype(np.uint8)
    for start, end in zip(on_grid, np.roll(on_grid, -1, axis=0), strict=True):
        x, y = np.linspace(start, end, int(np.abs(end - start).max()) + 2).astype(np.intp).T
        for step in (-1, 0, 1):
            verdicts[y + step, x - 1] = verdicts[y + step, x] = verdicts[y + step, x + 1] = 2
    x, y = (
        np.clip((axis - float(origin)) * float(factor) + 3, 0, GRID - 1).astype(np.int32)
        for axis, origin, factor in zip(points, low, scale, strict=True)
    )
    verdict = verdicts.ravel().take(y * GRID + x)
    inside, doubtful = verdict == 1, np.flatnonzero(verdict == 2)
    x, y = points[:, doubtful].astype(np.float64)
    crossed = np.zeros(len(doubtful), bool)
    for (x0, y0), (x1, y1) in zip(ring, np.roll(ring, -1, axis=0), strict=True):
        level = np.flatnonzero((y0 > y) != (y1 > y))
        crossed[level] ^= x[level] < x0 + (y[level] - y0) / (y1 - y0 or 1) * (x1 - x0)
    inside[doubtful] = crossed
    return inside


def outline_of(mask: Mask) -> Floats:
    """The (n, 4) unit segments, as x0, y0, x1, y1, between its pixels and the rest."""
    padded = np.pad(mask, 1)
    y, x = np.nonzero(padded[1:, 1:-1] != padded[:-1, 1:-1])
    across = np.column_stack([x, y, x + 1, y])
    y, x = np.nonzero(padded[1:-1, 1:] != padded[1:-1, :-1])
    return np.vstack([across, np.column_stack([x, y, x, y + 1])]).astype(np.float64)
