"""How the nearly pure pixels of a scene stray from their endmembers."""

import numpy as np

from algorithms.arrays import Floats, Integers
from algorithms.noise import noise_ceiling
from algorithms.principal_axes import is_wide
from algorithms.unmixing.choice import BEYOND_NOISE
from algorithms.unmixing.linear import rough_unmixer

PURE = 0.8
"""A pixel that holds this much of one material is taken to show how that material varies."""
RIDGE, NOISE_RIDGE = 0.03, 8.0
"""Over the number of pure pixels, the shares of all variation and of all noise that are assumed in every direction."""
FEWEST_FOR_SPREAD = 12
ENOUGH = 50
"""Pure pixels, for an endmember to have a variation of its own. The pooled one counts in it as this many more."""


def pure_spread(spectra: Floats, pixels: Floats) -> Floats:
    """(count, bands): the RMS offset from each endmember of the pixels that `Variation` learns it from."""
    fractions = rough_unmixer(spectra)(pixels).fractions
    pure = fractions >= np.minimum(np.sort(fractions, axis=0)[-min(FEWEST_FOR_SPREAD, len(pixels))], PURE)
    return np.sqrt([np.mean((pixels[own] - each) ** 2, axis=0) for own, each in zip(pure.T, spectra, strict=True)])


class Variation:
    """It is taken about the endmembers, so any error in those counts too."""

    def __init__(self, spectra: Floats, pixels: Floats, fractions: Floats) -> None:
        pure, self._kinds = np.nonzero(fractions >= PURE)
        offsets = pixels[pure] - spectra[self._kinds]
        bands = spectra.shape[1]
        self._is_wide = is_wide(len(offsets), bands)
        self.precision: Floats | None = None if self._is_wide else np.eye(bands)
        """The inverse of the variation that is pooled over all endmembers, unless that would be too large."""
        self.well_known: Integers = np.empty(0, np.intp)
        """The endmembers that have a variation of their own."""
        self._offsets = offsets
        if not offsets.any():
            return
        self._offsets = offsets = offsets / np.linalg.norm(offsets)
        self._pooled = offsets @ offsets.T if self._is_wide else offsets.T @ offsets
        variances, axes = np.linalg.eigh(self._pooled)
        # A few pixels show too little variation in some directions, and none in others.
        noise = np.median(variances[-len(offsets) :])
        self._ridge = (RIDGE + NOISE_RIDGE * noise * bands) / len(offsets)
        if not self._is_wide:
            self.precision = axes / (variances + self._ridge) @ axes.T
        # Where mixing and noise are all there is, every endmember has the same, and one solve will do.
        mixing = np.linalg.qr((spectra[1:] - spectra[0]).T)[0]
        if self._is_wide:
            unmixed = self._pooled - (along := offsets @ mixing) @ along.T
        else:
            unmixed = self._pooled - mixing @ (mixing.T @ self._pooled)
            unmixed -= unmixed @ mixing @ mixing.T
        if np.linalg.eigvalsh(unmixed)[-1] > BEYOND_NOISE * noise_ceiling(bands, len(offsets)) * noise:
            self.well_known = np.flatnonzero(np.bincount(self._kinds) >= ENOUGH)

    def weigh(self, vectors: Floats, endmember: int | None = None) -> Floats:
        """(N, bands) `vectors`, times the inverse of that endmember's own variation, or else of the pooled one."""
        if endmember is None and self.precision is not None:
            return vectors @ self.precision
        if not self._offsets.any():
            return vectors
        if self._is_wide:
            is_own = self._kinds == endmember
            # Woodbury's identity turns it into a system with a row for each pixel.
            says = (len(is_own) * is_own + ENOUGH) / (is_own.sum() + ENOUGH)
            within = np.linalg.solve(self._pooled + np.diag(self._ridge / says), self._offsets @ vectors.T)
            return (vectors - within.T @ self._offsets) / self._ridge
        return np.linalg.solve(self.covariance(endmember), vectors.T).T

    def covariance(self, endmember: int | None = None) -> Floats:
        """That endmember's own variation, or else the pooled one, to within a factor. The bands must not be many."""
        ones = np.eye(self._offsets.shape[1])
        if not self._offsets.any():
            return ones
        own = self._offsets[self._kinds == endmember]
        return (len(self._offsets) * own.T @ own + ENOUGH * self._pooled) / (len(own) + ENOUGH) + self._ridge * ones
