"""Where in a scene to look, to judge its endmembers."""

import numpy as np

from algorithms.arrays import Floats
from algorithms.parallel import parallel_map

PUREST = 12
PIXELS_AT_ONCE = 100_000
MISFIT_PENALTY = 0.01
"""The fraction that one typical residual costs. It mostly breaks ties among pixels at 1."""


def purest_pixels(fractions: Floats, residual: Floats, typical_residual: float) -> list[list[list[int]]]:
    """For each of (count, rows, cols) planes, the [row, col] of its purest pixels, best first."""
    rows, cols = residual.shape
    step = max(PIXELS_AT_ONCE // cols, 1)
    weight = np.float32(MISFIT_PENALTY / (typical_residual or 1))

    def purest(plane: Floats) -> list[list[int]]:
        best: list[tuple[float, int]] = []
        for start in range(0, rows, step):
            impurity = (np.abs(1 - plane[start : start + step]) + weight * residual[start : start + step]).ravel()
            leading = np.argpartition(impurity, min(PUREST, len(impurity) - 1))[:PUREST]
            best += [(float(impurity[at]), start * cols + int(at)) for at in leading if np.isfinite(impurity[at])]
        return [list(divmod(position, cols)) for _, position in sorted(best)[:PUREST]]

    return list(parallel_map(purest, fractions))


def worst_fitted_area(residual: Floats) -> tuple[int, int, int]:
    """The top row, left column and side of the small square whose best pixel is fitted worst.

    Judging by the best pixel keeps a lone hot pixel from winning.
    """
    rows, cols = residual.shape
    side = min(2, rows, cols)
    step, worst = max(PIXELS_AT_ONCE // cols, 1), (-np.inf, 0, 0)
    for start in range(0, rows - side + 1, step):
        block = np.nan_to_num(residual[start : start + step + side - 1], nan=-1)
        if side > 1:
            block = np.minimum(block[:-1], block[1:])
            block = np.minimum(block[:, :-1], block[:, 1:])
        row, col = divmod(int(block.argmax()), block.shape[1])
        worst = max(worst, (float(block[row, col]), start + row, col))
    return worst[1], worst[2], side
