"""The pixel purity index (Boardman, Kruse and Green 1995, as given by Zare 2008)."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from algorithms.arrays import Floats, Integers, squared_norms
from algorithms.parallel import parallel_map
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
    blocks = _blocks(points[:LEADING], np.arange(points.shape[1]))
    members = np.split(
        np.asarray(allocate(points.shape[::-1], points.dtype)), np.cumsum(list(map(len, blocks[:-1])), dtype=int)
    )
    for block, own in zip(blocks, members, strict=True):
        own[:] = points[:, block].T
    low, high = (np.array([end(each[:, :LEADING], axis=0) for each in members]) for end in (np.min, np.max))
    radii = np.sqrt([squared_norms(each[:, LEADING:]).max() for each in members])
    counts = np.zeros(points.shape[1], np.int64)

    def hits(some: Floats) -> Integers:
        both = np.vstack([some, -some]).astype(points.dtype)
        leading = both[:, :LEADING].T
        bounds = high @ np.maximum(leading, 0) + low @ np.minimum(leading, 0)
        bounds += np.outer(radii, np.linalg.norm(both[:, LEADING:], axis=1)) + 1e-5 * np.abs(bounds).max()
        ends, near = np.full(len(both), -np.inf, points.dtype), []
        for block in np.argsort(-(bounds - bounds.max(axis=0)).max(axis=1), kind="stable"):
            open_to = np.flatnonzero(bounds[block] >= ends - threshold)
            if len(open_to):
                along = both[open_to] @ members[block].T
                farthest = along.max(axis=1)
                ends[open_to] = np.maximum(ends[open_to], farthest)
                close = farthest >= ends[open_to] - threshold
                if close.any():
                    near.append((block, open_to[close], along[close]))
        found = np.zeros(len(counts), np.int32)
        for block, which, along in near:
            found[blocks[block]] = (along >= (ends[which] - threshold)[:, None]).sum(axis=0)
        return found

    for found in parallel_map(hits, (skewers[start : start + batch] for start in range(0, len(skewers), batch))):
        counts = counts + found
        yield counts


def random_skewers(count: int, size: int, seed: int) -> Floats:
    skewers = np.random.default_rng(seed).standard_normal((count, size))
    return skewers / np.linalg.norm(skewers, axis=1, keepdims=True)


def _blocks(points: Floats, which: Integers) -> list[Integers]:
    """Halves the points along their widest axis, until the parts are small."""
    if len(which) <= POINTS_PER_BLOCK:
        return [which]
    widest = int(np.ptp(points[:, which[:: len(which) // 256]], axis=1).argmax())
    # In place, so that every block is a view of one array.
    which[:] = which[np.argpartition(points[widest].take(which), len(which) // 2)]
    return [block for half in map(partial(_blocks, points), np.array_split(which, 2)) for block in half]
