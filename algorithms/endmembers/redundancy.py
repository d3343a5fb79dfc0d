"""What a candidate endmember added to the others."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats
from algorithms.unmixing.by_mode import unmix


@dataclass(frozen=True)
class Redundancy:
    cover: float
    """Its mean fraction, while it was there."""
    weights: Floats
    """Of the others, in the mixture of them that is most like it."""
    unexplained: float
    """What that mixture leaves of it, as a share of the pixels' RMS spread about their mean."""


def redundancy_of(pixels: Floats, endmembers: Floats, leaving: list[int]) -> list[Redundancy]:
    """For each of the rows of (count, bands) `endmembers` that is `leaving`, against those that stay."""
    cover = unmix(pixels, endmembers).fractions.mean(axis=0)
    rebuilt = unmix(endmembers[leaving], np.delete(endmembers, leaving, axis=0))
    spread = float(np.sqrt(np.mean((pixels - pixels.mean(axis=0)) ** 2))) or 1.0
    return [
        Redundancy(float(cover[row]), weights, float(residual) / spread)
        for row, weights, residual in zip(leaving, rebuilt.fractions, rebuilt.residual, strict=True)
    ]
