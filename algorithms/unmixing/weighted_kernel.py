"""The compiled part of `weighted`, which works only on the pairs of a weighting and a pixel that count."""

import numpy as np
from numba import types

from algorithms.arrays import Floats, Integers
from algorithms.compiling import kernel

BLOCK = 192
"""Pixels that are turned at once: enough for the processor to fetch ahead along a band, and few enough to cache."""
PIXELS = [types.Array(each, 2, "A", readonly=True) for each in (types.float32, types.float64)]
TABLE, PLACES = types.float64[:, ::1], types.intp[::1]


@kernel(
    *(types.void(each, types.float64[:, :, ::1], TABLE, PLACES, PLACES, TABLE) for each in PIXELS),
    fastmath={"contract", "reassoc", "nsz"},
)
def linear_terms(
    pixels: Floats, edges: Floats, offsets: Floats, places: Integers, bounds: Integers, linear: Floats
) -> None:
    """Fill each row of `linear` with one pixel's products with one weighting's edges, less their offsets.

    Weighting w has the rows from `bounds[w]` to `bounds[w + 1]`, whose `places` among the (N, bands) pixels rise.
    `edges` is (weightings, a multiple of three, at least the bands), padded with zeros.
    """
    length, count, last = edges.shape[2], linear.shape[1], pixels.shape[1] - 1
    # The spare columns keep the rows from competing for the same few lines of the cache.
    block, rows = np.zeros((BLOCK, length + 8)), np.empty(len(edges), np.intp)
    for weighting in range(len(edges)):
        rows[weighting] = bounds[weighting]
    for first in range(0, len(pixels), BLOCK):
        size = min(BLOCK, len(pixels) - first)
        for band in range(0, last + 1, 4):
            one, two, three = np.uint64(band), np.uint64(min(band + 1, last)), np.uint64(min(band + 2, last))
            four = np.uint64(min(band + 3, last))
            for at in range(size):
                pixel = np.uint64(first + at)
                block[at, one], block[at, two] = pixels[pixel, one], pixels[pixel, two]
                block[at, three], block[at, four] = pixels[pixel, three], pixels[pixel, four]
        for weighting in range(len(edges)):
            row = stop = rows[weighting]
            while stop < bounds[weighting + 1] and places[stop] < first + size:
                stop += 1
            rows[weighting] = stop
            # Two pixels by three edges at once, so that each value that is loaded is used several times.
            for upper in range(row, stop, 2):
                lower = min(upper + 1, stop - 1)
                one, other = np.uint64(places[upper] - first), np.uint64(places[lower] - first)
                for edge in range(0, count, 3):
                    ax = ay = az = bx = by = bz = 0.0
                    for band in range(length):
                        a, b, x = block[one, band], block[other, band], edges[weighting, edge, band]
                        y, z = edges[weighting, edge + 1, band], edges[weighting, edge + 2, band]
                        ax, ay, az, bx, by, bz = ax + a * x, ay + a * y, az + a * z, bx + b * x, by + b * y, bz + b * z
                    for step, (above, below) in enumerate(((ax, bx), (ay, by), (az, bz))):
                        if edge + step < count:
                            linear[upper, edge + step] = above - offsets[weighting, edge + step]
                            linear[lower, edge + step] = below - offsets[weighting, edge + step]


@kernel(types.void(TABLE, types.float64[::1], PLACES, TABLE))
def add_rows(rows: Floats, weights: Floats, places: Integers, sums: Floats) -> None:
    """Add each row, times its weight, to the row of `sums` at its place."""
    for row in range(len(rows)):
        place, weight = np.uint64(places[row]), weights[row]
        for column in range(rows.shape[1]):
            sums[place, column] += weight * rows[row, column]
