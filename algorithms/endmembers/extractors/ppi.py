"""The pixel purity index (Boardman, Kruse and Green 1995, as given by Zare 2008)."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from algorithms.arrays import Floats, Integers
from algorithms.parallel import for_chunks, parallel_map
from algorithms.tiles import Allocate

POINTS_PER_BLOCK = 512
LEADING = 8
"""Blocks are bounded by a box along this many leading axes, and by a ball in the rest."""


def ppi(
    points: Floats, skewers: Floats, threshold: float = 0.0, *, batch: int = 500, allocate: Allocate = np.empty
) -> Iterator[Integers]:
    """How often each of the (d, N) `points` is within `threshold` of either end of a (K, d) unit skewer.

    Yields the counts after each batch of skewers. They are exact: the points are grouped into compact blocks, and a
    block is passed over only where its bounds show that it cannot reach the end. It is quickest on principal axes.
    """
    from algorithms.endmembers.extractors.ppi_kernel import count_ends

    axes, leading, every = len(points), points[:LEADING], np.arange(points.shape[1])
    parts = _blocks(leading, every, max(len(every) // 4, POINTS_PER_BLOCK))
    blocks = [block for part in parallel_map(partial(_blocks, leading), parts) for block in part]
    places = np.full((len(blocks), max(map(len, blocks))), -1)
    for row, block in zip(places, blocks, strict=True):
        row[: len(block)] = block
    members = np.asarray(allocate((len(blocks), axes + -axes % 4, places.shape[1]), points.dtype))
    (low, high), radii = np.empty((2, len(blocks), len(leading)), points.dtype), np.empty(len(blocks), points.dtype)

    def gather(some: slice) -> None:
        own = points[:, np.where(places[some] < 0, places[some, :1], places[some])].swapaxes(0, 1)
        low[some], high[some] = own[:, :LEADING].min(axis=2), own[:, :LEADING].max(axis=2)
        radii[some] = np.sqrt(np.sum(own[:, LEADING:] ** 2, axis=1).max(axis=1))
        members[some, :axes], members[some, axes:] = np.where(places[some, None] < 0, np.nan, own), 0

    for_chunks(gather, len(blocks), smallest=64, largest=64)
    box, slack = (
        np.column_stack([high, low, radii]),
        1e-5 * max(np.abs(high).max(), np.abs(low).max(), radii.max()) * axes,
    )

    def hits(some: Floats) -> Integers:
        both = np.pad(np.vstack([some, -some]).astype(points.dtype), ((0, 0), (0, -axes % 4)))
        ahead = both[:, : len(leading)]
        reach = np.column_stack([ahead.clip(0), ahead.clip(max=0), np.linalg.norm(both[:, len(leading) :], axis=1)])
        bounds, found = box @ reach.T, np.zeros(places.shape, np.int32)
        bounds += slack
        count_ends(members, bounds, both, float(threshold), found)
        return found

    counts = np.zeros(points.shape[1], np.int64)
    for found in parallel_map(hits, (skewers[start : start + batch] for start in range(0, len(skewers), batch))):
        counts, some = counts.copy(), np.flatnonzero(found)
        counts[places.flat[some]] += found.flat[some]
        yield counts


def random_skewers(count: int, size: int, seed: int) -> Floats:
    skewers = np.random.default_rng(seed).standard_normal((count, size))
    return skewers / np.linalg.norm(skewers, axis=1, keepdims=True)


def _blocks(points: Floats, which: Integers, size: int = POINTS_PER_BLOCK) -> list[Integers]:
    """Halves the points along their widest axis, until the parts are small."""
    if len(which) <= size:
        return [which]
    widest = int(np.ptp(points[:, which[:: len(which) // 256]], axis=1).argmax())
    # In place, so that every block is a view of one array.
    which[:] = which[np.argpartition(points[widest].take(which), len(which) // 2)]
    return [block for half in map(partial(_blocks, points, size=size), np.array_split(which, 2)) for block in half]
