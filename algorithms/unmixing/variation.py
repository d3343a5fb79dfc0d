"""How the nearly pure pixels of a scene stray from their endmembers."""

import numpy as np

from algorithms.arrays import Floats, Integers
from algorithms.noise import noise_ceiling
from algorithms.unmixing.choice import BEYOND_NOISE

PURE = 0.8
"""A pixel that holds this much of one material is taken to show how that material varies."""
RIDGE, NOISE_RIDGE = 0.03, 8.0
"""Over the number of pure pixels, the shares of all variation and of all noise that are assumed in every direction."""
ENOUGH = 50
"""Pure pixels, for an endmember to have a variation of its own. The pooled one counts in it as this many more."""


class Variation:
    """It is taken about the endmembers, so any error in those counts too."""

    def __init__(self, spectra: Floats, pixels: Floats, fractions: Floats) -> None:
        pure, self._kinds = np.nonzero(fractions >= PURE)
        offsets = pixels[pure] - spectra[self._kinds]
        self.precision: Floats = np.eye(spectra.shape[1])
        """The inverse of the variation that is pooled over all endmembers."""
        self.well_known: Integers = np.empty(0, np.intp)
        """The endmembers that have a variation of their own."""
        if not offsets.any():
            return
        self._offsets = offsets = offsets / np.linalg.norm(offsets)
        self._pooled = offsets.T @ offsets
        variances, axes = np.linalg.eigh(self._pooled)
        # A few pixels show too little variation in some directions, and none in others.
        noise = np.median(variances[-len(offsets) :])
        self._ridge = (RIDGE + NOISE_RIDGE * noise * len(axes)) / len(offsets)
        self.precision = axes / (variances + self._ridge) @ axes.T
        # Where mixing and noise are all there is, every endmember has the same, and one solve will do.
        mixing = np.linalg.qr((spectra[1:] - spectra[0]).T)[0]
        unmixed = self._pooled - mixing @ (mixing.T @ self._pooled)
        widest = np.linalg.eigvalsh(unmixed - unmixed @ mixing @ mixing.T)[-1]
        if widest > BEYOND_NOISE * noise_ceiling(len(axes), len(offsets)) * noise:
            self.well_known = np.flatnonzero(np.bincount(self._kinds) >= ENOUGH)

    def weigh(self, vectors: Floats, endmember: int) -> Floats:
        """(N, bands) `vectors`, times the inverse of that endmember's own variation."""
        own = self._offsets[self._kinds == endmember]
        moments = (len(self._offsets) * own.T @ own + ENOUGH * self._pooled) / (len(own) + ENOUGH)
        return np.linalg.solve(moments + self._ridge * np.eye(len(moments)), vectors.T).T
