"""Corners of an enclosing simplex that belong to one material.

A simplex takes in a material's variation with further corners, and that material's pixels then hold some of each.
Different materials exclude each other instead.
"""

from itertools import combinations

import numpy as np

from algorithms.arrays import Floats
from algorithms.scoring import spectral_angles

SAME_SHAPE, SIMILAR_SHAPE = np.radians(2), np.radians(7)
COMPETING = -0.05
"""The fractions of different materials correlate below this."""
FEWEST_TO_JUDGE = 20


def variant_corners(corners: Floats, fractions: Floats) -> list[tuple[int, int]]:
    """The pairs, from the (N, corners) fractions of an even sample."""
    angles = spectral_angles(corners, corners)
    return [
        (first, second)
        for first, second in combinations(range(len(corners)), 2)
        if angles[first, second] < SIMILAR_SHAPE and _go_together(fractions[:, first], fractions[:, second])
    ]


def _go_together(first: Floats, second: Floats) -> bool:
    both = first + second
    richest = both > np.quantile(both, 0.9)
    if richest.sum() < FEWEST_TO_JUDGE or not (first.std() and second.std()):
        return False
    split = first[richest] / both[richest]
    has_valley = np.sum(np.abs(split - 0.5) < 0.1) < min(np.sum(split < 0.2), np.sum(split > 0.8))
    return bool(np.corrcoef(first, second)[0, 1] > COMPETING and not has_valley)
