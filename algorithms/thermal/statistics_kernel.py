"""The compiled part of the blackbody mask, which every pixel of a scene goes through."""

import numpy as np

from algorithms.arrays import Floats
from algorithms.compiling import kernel

BLOCK = 256


@kernel(fastmath={"contract", "nsz"})
def smoothed_moments(values: Floats, reach: int, moments: Floats) -> None:
    """The peak, the mean, and the second and third central moments of (bands, N) values, into (4, N).

    Each band is first averaged with those within `reach`, and the end bands stand for any beyond them.
    """
    bands, width = values.shape[0], 2 * reach + 1
    running, first, sums = np.empty(BLOCK), np.empty(BLOCK), np.empty((4, BLOCK))
    for start in range(0, values.shape[1], BLOCK):
        size, offset = min(BLOCK, values.shape[1] - start), np.uint64(start)
        for at in range(size):
            running[at], first[at] = 0.0, values[bands // 2, offset + np.uint64(at)]
            sums[0, at], sums[1, at], sums[2, at], sums[3, at] = -np.inf, 0.0, 0.0, 0.0
        for band in range(-reach - 1, reach):
            held = min(max(band, 0), bands - 1)
            for at in range(size):
                running[at] += values[held, offset + np.uint64(at)]
        for band in range(bands):
            entering, leaving = min(band + reach, bands - 1), max(band - reach - 1, 0)
            for at in range(size):
                place = offset + np.uint64(at)
                running[at] += np.float64(values[entering, place]) - values[leaving, place]
            for at in range(size):
                value = running[at] * (1 / width) - first[at]
                sums[0, at] = value if value > sums[0, at] else sums[0, at]
                sums[1, at] += value
                sums[2, at] += value * value
                sums[3, at] += value * value * value
        for at in range(size):
            mean, square, cube = sums[1, at] / bands, sums[2, at] / bands, sums[3, at] / bands
            moments[0, start + at], moments[1, start + at] = first[at] + sums[0, at], first[at] + mean
            moments[2, start + at] = max(square - mean * mean, 0.0)
            moments[3, start + at] = cube - 3 * mean * square + 2 * mean * mean * mean
