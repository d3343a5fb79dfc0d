"""Refuses a search that its settings or its pixels do not allow."""

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError

FEWEST_ENDMEMBERS = 2


def distinct_pixels(spectra: Floats, wanted: int, random: np.random.Generator) -> Floats:
    """Up to `wanted` random rows, no two alike."""
    chosen: dict[bytes, int] = {}
    for index in random.permutation(len(spectra)):
        chosen.setdefault(spectra[index].tobytes(), index)
        if len(chosen) == wanted:
            break
    return spectra[list(chosen.values())]


def check_request(spectra: Floats, count: int | None, mu: float, seed: int) -> None:
    if not 0 <= mu < 1:
        raise InputError(f"mu must be at least 0 and below 1, not {mu}.")
    if count is not None and count < FEWEST_ENDMEMBERS:
        raise InputError(f"At least {FEWEST_ENDMEMBERS} endmembers are needed.")
    require_variety(len(distinct_pixels(spectra, count or FEWEST_ENDMEMBERS, np.random.default_rng(seed))), count)


def require_variety(distinct: int, count: int | None) -> None:
    if distinct < FEWEST_ENDMEMBERS:
        raise InputError("Every pixel has the same spectrum (the cube is constant), so there is nothing to unmix.")
    if count and distinct < count:
        raise InputError(f"There are only {distinct} different spectra, too few for {count} endmembers.")
