"""A quick first guess at a cloud's corners."""

import numpy as np

from algorithms.arrays import Floats, squared_norms


def outermost(points: Floats, count: int, weights: Floats | None = None) -> list[int]:
    """The rows of `count` centred points, each farthest from the flat through those before."""
    remainder = np.column_stack([points, np.ones(len(points))])
    trust = np.ones(len(points)) if weights is None else weights
    chosen: list[int] = []
    for _ in range(count):
        distances = squared_norms(remainder) * trust
        distances[chosen] = -1
        chosen.append(int(distances.argmax()))
        direction = remainder[chosen[-1]]
        remainder = remainder - np.outer(remainder @ direction, direction / (direction @ direction or 1))
    return chosen
