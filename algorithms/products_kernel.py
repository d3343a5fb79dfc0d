"""The compiled part of `products`. It reads each value once, in either order, at about the speed of memory."""

import numpy as np

from algorithms.arrays import Floats
from algorithms.compiling import kernel

FAST = {"contract", "reassoc", "nsz"}
BLOCK = 256


@kernel(fastmath=FAST)
def by_pixel(pixels: Floats, start: int, origin: Floats, basis: Floats, products: Floats, energy: Floats) -> None:
    """Of (N, bands) values, from `start`. The rows of `basis` are a multiple of four."""
    for at in range(len(energy)):
        pixel = np.uint64(start + at)
        for group in range(0, basis.shape[0], 4):
            first = second = third = fourth = squares = 0.0
            for band in range(pixels.shape[1]):
                value = pixels[pixel, band] - origin[band]
                squares += value * value
                first += value * basis[group, band]
                second += value * basis[group + 1, band]
                third += value * basis[group + 2, band]
                fourth += value * basis[group + 3, band]
            products[at, group], products[at, group + 1] = first, second
            products[at, group + 2], products[at, group + 3] = third, fourth
            energy[at] = squares


@kernel(fastmath=FAST)
def by_band(values: Floats, start: int, origin: Floats, basis: Floats, products: Floats, energy: Floats) -> None:
    """As `by_pixel`, of (bands, N) values. `basis` has an even count of rows, and columns in fours."""
    bands, count = values.shape[0], basis.shape[0]
    sums, squares, centred = np.empty((count, BLOCK)), np.empty(BLOCK), np.empty((4, BLOCK))
    for first in range(0, len(energy), BLOCK):
        size, offset = min(BLOCK, len(energy) - first), np.uint64(start + first)
        for at in range(size):
            squares[at] = 0.0
        for row in range(count):
            for at in range(size):
                sums[row, at] = 0.0
        for band in range(0, bands, 4):
            for step in range(4):
                if band + step < bands:
                    level = origin[band + step]
                    for at in range(size):
                        value = values[band + step, offset + np.uint64(at)] - level
                        centred[step, at] = value
                        squares[at] += value * value
                else:
                    for at in range(size):
                        centred[step, at] = 0.0
            for row in range(0, count, 2):
                a, b, c, d = basis[row, band], basis[row, band + 1], basis[row, band + 2], basis[row, band + 3]
                e, f = basis[row + 1, band], basis[row + 1, band + 1]
                g, h = basis[row + 1, band + 2], basis[row + 1, band + 3]
                for at in range(size):
                    w, x, y, z = centred[0, at], centred[1, at], centred[2, at], centred[3, at]
                    sums[row, at] += a * w + b * x + c * y + d * z
                    sums[row + 1, at] += e * w + f * x + g * y + h * z
        for at in range(size):
            energy[first + at] = squares[at]
            for row in range(count):
                products[first + at, row] = sums[row, at]
