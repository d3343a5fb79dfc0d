"""The compiled part of `ppi`."""

import numpy as np

from algorithms.arrays import Floats, Integers
from algorithms.compiling import kernel

FAST = {"contract", "nsz"}


@kernel(fastmath=FAST)
def count_ends(blocks: Floats, bounds: Floats, skewers: Floats, threshold: float, counts: Integers) -> None:
    """Adds to (blocks, points) `counts` the points within `threshold` of the far end of each skewer.

    `blocks` is (blocks, axes, points), with a multiple of four axes and NaN where there is no point. No point of a
    block lies beyond its (blocks, skewers) `bounds`, which are overwritten.
    """
    along, ends = np.empty(blocks.shape[2], blocks.dtype), np.full(len(skewers), -np.inf, blocks.dtype)
    best, likeliest = ends.copy(), np.zeros(len(skewers), np.int64)
    for block in range(len(blocks)):
        for skewer in range(len(skewers)):
            if bounds[block, skewer] > best[skewer]:
                best[skewer], likeliest[skewer] = bounds[block, skewer], block
    # Each skewer's likeliest block gives it an end to beat. Then all are tried, and then the near ones are counted.
    for sweep in range(3):
        for block in range(len(blocks)):
            for skewer in range(len(skewers)):
                least = blocks.dtype.type(ends[skewer] - threshold)
                if bounds[block, skewer] < least or (sweep == 0 and likeliest[skewer] != block):
                    continue
                for at in range(len(along)):
                    along[at] = 0
                for axis in range(0, blocks.shape[1], 4):
                    a, b = skewers[skewer, axis], skewers[skewer, axis + 1]
                    c, d = skewers[skewer, axis + 2], skewers[skewer, axis + 3]
                    for at in range(len(along)):
                        first = a * blocks[block, axis, at] + b * blocks[block, axis + 1, at]
                        along[at] += first + c * blocks[block, axis + 2, at] + d * blocks[block, axis + 3, at]
                near = np.int32(0)
                for at in range(len(along)):
                    near += np.int32(along[at] >= least)
                if not near:
                    bounds[block, skewer] = -np.inf
                elif sweep == 2:
                    for at in range(len(along)):
                        counts[block, at] += along[at] >= least
                else:
                    farthest = least
                    for at in range(len(along)):
                        farthest = along[at] if along[at] > farthest else farthest
                    bounds[block, skewer], ends[skewer] = farthest, max(ends[skewer], farthest)
