"""How far fractions and shares may be out, judged by how far pixels spill beyond what mixtures can give.

It covers noise, the materials' variation, and the error that those leave in the endmembers. It knows nothing of
a material that was missed, or of mixing that is not linear.
"""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from algorithms.arrays import Floats, Integers
from algorithms.frozen_arrays import Axes, FrozenArrays
from algorithms.unmixing.linear import Unmixer
from algorithms.unmixing.weighted import ROUNDING, SeveralWeightings, scatter_of

PIXEL_SCATTERS, SHARE_SCATTERS = 2.3, 0.8
"""Half of a 90% range, in scatters. Both are set on simulated scenes whose spectra vary."""
ABSENT = 0.5
"""A fraction of zero cannot be too high, so its range is only this much of the usual."""
WIDEST_SCATTER = 0.5


@dataclass(frozen=True, eq=False)
class Uncertainty(FrozenArrays):
    scatters: Annotated[Floats, Axes("materials")]
    """Of each material's fraction."""
    usual_residual: float
    source: Literal["scatter"] = "scatter"

    @classmethod
    def of(cls, unmixer: Unmixer | SeveralWeightings, owners: Integers, sample: Floats) -> "Uncertainty":
        """`owners` has the material of each of the unmixer's endmembers, and `sample` some pixels with data."""
        signed = unmixer.signed_fractions(sample) @ np.eye(owners.max() + 1)[owners]
        scatters = np.minimum(scatter_of(signed[np.isfinite(signed).all(axis=1)]), WIDEST_SCATTER)
        return cls(scatters, float(np.sqrt(np.mean(unmixer(sample).residual ** 2))))

    def of_pixels(self, fractions: Floats, residual: Floats) -> Floats:
        """Half the width of a 90% range about each of (N, materials) fractions. It grows with a pixel's misfit."""
        misfit = np.sqrt(0.5 + 0.5 * (residual / (self.usual_residual or np.inf)) ** 2)
        # A material at a time, since NumPy is slow along a short axis.
        widths = np.outer(PIXEL_SCATTERS * self.scatters, misfit)
        widths *= ABSENT + (1 - ABSENT) * np.ascontiguousarray((fractions > ROUNDING).T)
        return np.minimum(widths, 1, out=widths).T

    def of_shares(self, shares: Floats, presence: Floats) -> Floats:
        """(materials, 2). `presence` is the share of the pixels that hold any of each.

        Errors from pixel to pixel cancel. What stays is that of the endmembers, which moves all of those pixels alike.
        """
        widths = SHARE_SCATTERS * self.scatters * presence
        return np.clip(shares[:, None] + widths[:, None] * [-1, 1], 0, 1)
