"""Local RX along a row: the background's moments slide with the window, and are factorised at each pixel."""

import numpy as np
from numba import njit

from algorithms.arrays import Floats, Integers
from algorithms.block_product import BLOCK, FAST, add_products
from algorithms.compiling import kernel

LEAST_PIVOT = 1e-10
"""For each pixel of the background, in units of the whole scene's variance."""


@kernel(error_model="numpy")
def score_run(points: Floats, row: int, down: Integers, across: Integers, start: int, scores: Floats) -> None:
    """`points` is (rows, cols, 1 + dimensions). `down`, and each of `across`, bound the inner and outer window."""
    size = points.shape[2]
    padded = -(-(size + 1) // BLOCK) * BLOCK
    moments, factor = np.zeros((padded, padded)), np.zeros((padded, padded))
    tall = down[0, 1] - down[0, 0] + down[1, 1] - down[1, 0]
    changing, signed = np.zeros((padded, 2 * tall)), np.zeros((padded, 2 * tall))
    held = np.empty((2, 2), np.int64)
    held[:, 0] = held[:, 1] = across[start, :, 0]
    for col in range(start, start + len(scores)):
        while (held != across[col]).any():
            taken = 0
            for window in range(2):
                for end in range(1, -1, -1):
                    if held[window, end] < across[col, window, end]:
                        sign = 1.0 if window == end else -1.0
                        for line in range(down[window, 0], down[window, 1]):
                            for band in range(size):
                                changing[band, taken] = points[line, held[window, end], band]
                                signed[band, taken] = sign * changing[band, taken]
                            taken += 1
                        held[window, end] += 1
            for first in range(0, padded, BLOCK):
                for second in range(0, first + 1, BLOCK):
                    add_products(changing, signed, first, second, taken, 1.0, moments, moments)
        count = moments[0, 0]
        if points[row, col, 0] == 0 or count < 1.5:
            scores[col - start] = np.nan
            continue
        # A background of too few pixels borrows some from the whole scene, whose covariance is the identity.
        borrowed = max(size + 1 - count, 0.0)
        moments[size, :size] = points[row, col]
        _factorise(moments, factor, size, borrowed, LEAST_PIVOT * count)
        scores[col - start] = (count - 1 + borrowed) * np.sum(factor[size, 1:size] ** 2)


@njit(fastmath=FAST, error_model="numpy")
def _factorise(moments: Floats, factor: Floats, size: int, ridge: float, least: float) -> None:
    """Cholesky's method. The first pivot removes the mean, and the row after the last comes out solved."""
    inverses = np.empty(len(factor))
    for first in range(0, len(factor), BLOCK):
        for second in range(first, len(factor), BLOCK):
            add_products(factor, factor, second, first, first, -1.0, moments, factor)
        for col in range(first, min(first + BLOCK, size)):
            pivot = factor[col, col] + (ridge if col else 0.0)
            for earlier in range(first, col):
                pivot -= factor[col, earlier] ** 2
            inverses[col] = 1 / np.sqrt(max(pivot, least))
            for row in range(col + 1, size + 1):
                value = factor[row, col]
                for earlier in range(first, col):
                    value -= factor[row, earlier] * factor[col, earlier]
                factor[row, col] = value * inverses[col]
