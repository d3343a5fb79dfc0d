"""A small minimiser for the default search, since importing SciPy's takes as long as the whole search."""

from collections.abc import Callable

import numpy as np

from algorithms.arrays import Floats

ENOUGH_DECREASE, SHORTEST_STEP = 1e-4, 1e-9


def minimised(cost: Callable[[Floats], tuple[float, Floats]], size: int, tolerance: float, iterations: int) -> Floats:
    """BFGS with backtracking, from zero, until a step gains less than `tolerance`. `cost` also gives its gradient."""
    point, inverse = np.zeros(size), None
    value, slope = cost(point)
    for _ in range(iterations):
        step = -slope / (np.linalg.norm(slope) or 1) if inverse is None else -inverse @ slope
        while not (tried := cost(point + step))[0] <= value + ENOUGH_DECREASE * slope @ step:
            if not np.abs(step := step / 3).max() > SHORTEST_STEP:
                return point
        gain, change, point, (value, slope) = value - tried[0], tried[1] - slope, point + step, tried
        if gain <= tolerance * max(abs(value), 1):
            break
        if (curvature := change @ step) > 0:
            inverse = np.eye(size) * curvature / (change @ change) if inverse is None else inverse
            turned = inverse @ change / curvature
            half = np.outer(step, step * (1 + change @ turned) / curvature / 2 - turned)
            inverse = inverse + half + half.T
    return point
