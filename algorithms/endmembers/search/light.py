"""Evens out the light of slopes, so that no material is found twice, once bright and once dim."""

import numpy as np

from algorithms.arrays import Floats, unit_length
from algorithms.clustering import cell_means, cells_of
from algorithms.endmembers.search.misfit import brightness_of
from algorithms.endmembers.search.tuning import Tuning

MAD_TO_DEVIATION = 1.48


def evening(scores: Floats, dimmest: float) -> tuple[Floats, float]:
    """A factor for each pixel, on a last axis of one, and the deviation of the light that the factors even out.

    Light is what makes pixels of one shape differ in brightness. A dark material has a shape of its own, so stays dark.
    """
    tones = np.log(brightness_of(scores, dimmest))
    labels = cells_of(unit_length(scores), min(Tuning.cells // 4, len(scores) // 20 + 1))
    shade = cell_means(labels, tones)[labels] - tones
    deviation = MAD_TO_DEVIATION * float(np.median(np.abs(shade)))
    if is_two_valued(shade):
        return np.ones_like(shade), 0.0
    kept = np.interp(deviation, *Tuning.evening)
    return np.exp(shade * (1 - kept) * (np.abs(shade) < Tuning.beyond_light * deviation)), deviation


def is_two_valued(values: Floats) -> bool:
    """As the brightness of black and white is. The measure is 1 for two values, and 1.5 or more for a gradient."""
    standard = (values - values.mean()) / max(values.std(), 1e-30)
    return bool(np.mean(standard**4) - np.mean(standard**3) ** 2 < 1.3)
