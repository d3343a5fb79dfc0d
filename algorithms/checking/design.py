"""Which places to look at, and how many it takes."""

from bisect import bisect_left
from statistics import NormalDist

import numpy as np

from algorithms.arrays import Integers

FIRST_OF_EACH, ROUND = 2, 10
"""Every stratum gets two places first, which a variance takes. Later places are shuffled in rounds of ten."""
LEAST_PART = 0.35
"""Of an equal part of the sample, a rare stratum gets about this much."""
PLANNED_ACCURACY = 0.85
"""What a map is supposed to have, until answers show otherwise."""
MOST_PLACES = 5000


def draw(pixels: Integers, count: int, seed: int) -> tuple[Integers, Integers]:
    """Draw places from strata of those sizes. Return the stratum of each, and its number among that one's pixels.

    A larger sample begins with the smaller one, so the analyst can stop anywhere, or go on. The order is shuffled, so
    it does not give the map's answer away.
    """
    first = fewest_places(pixels)
    turns, random = _turns(pixels, count + first + ROUND), np.random.default_rng([seed, 0])
    rounds = np.split(turns, range(first, len(turns), ROUND))
    strata = np.concatenate([random.permutation(each) for each in rounds])[:count]
    numbers = np.empty(len(strata), np.intp)
    for stratum, size in enumerate(pixels.tolist()):
        own = np.flatnonzero(strata == stratum)
        numbers[own] = _start_of_shuffle(size, len(own), np.random.default_rng([seed, stratum + 1]))
    return strata, numbers


def fewest_places(pixels: Integers) -> int:
    return int(np.minimum(pixels, FIRST_OF_EACH).sum())


def expected_margin(pixels: Integers, count: int, level: float) -> float:
    """Foresee half the width of the widest range, for answers that are whole classes."""
    weights, sizes = pixels / pixels.sum(), np.bincount(_turns(pixels, count), minlength=len(pixels))
    # A stratum's mistakes fall on the other classes by their sizes.
    found = (1 - PLANNED_ACCURACY) * np.minimum(weights / np.maximum(1 - weights[:, None], 1e-12), 1)
    np.fill_diagonal(found, PLANNED_ACCURACY)
    variances = (weights**2 / np.maximum(sizes - 1, 1)) @ (found * (1 - found))
    return float(NormalDist().inv_cdf((1 + level) / 2) * np.sqrt(variances.max()))


def count_for(pixels: Integers, margin: float, level: float) -> int:
    """Find the fewest places that are foreseen to give that margin, up to the limit."""
    counts = range(fewest_places(pixels), min(MOST_PLACES, int(pixels.sum())) + 1)
    return counts[bisect_left(counts[:-1], True, key=lambda count: expected_margin(pixels, count, level) <= margin)]


def _turns(pixels: Integers, count: int) -> Integers:
    """Give each place in turn to the stratum that is furthest behind its due, by Sainte-Laguë's rule."""
    dues, most = np.maximum(pixels / pixels.sum(), LEAST_PART / len(pixels)), np.minimum(pixels, count)
    strata, held = np.repeat(np.arange(len(pixels)), most), np.concatenate([np.arange(each) for each in most])
    return strata[np.argsort((held >= FIRST_OF_EACH) * (held + 0.5) / dues[strata], kind="stable")[:count]]


def _start_of_shuffle(size: int, count: int, random: np.random.Generator) -> list[int]:
    """Take the first steps of Fisher and Yates's shuffle. NumPy's `choice` gives other numbers for another count."""
    moved: dict[int, int] = {}
    for at in range(count):
        other = int(random.integers(at, size))
        moved[at], moved[other] = moved.get(other, other), moved.get(at, at)
    return [moved[at] for at in range(count)]
