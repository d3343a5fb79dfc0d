"""Unmixing where a material has several spectra, such as sunlit and shaded canopy."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Floats
from algorithms.unmixing.by_region import PiecewiseUnmixer
from algorithms.unmixing.linear import ShadowUnmixer, Unmixed, Unmixer
from algorithms.unmixing.weighted import WeightedUnmixer

SpectrumUnmixer = Unmixer | WeightedUnmixer | ShadowUnmixer | PiecewiseUnmixer


class VariantUnmixer:
    """As `unmixer`, but with one fraction a material: the sum of its variants'.

    `owners` gives, for each of the unmixer's endmembers, the number of its material, from 0.
    """

    def __init__(self, unmixer: SpectrumUnmixer, owners: ArrayLike) -> None:
        numbers = np.asarray(owners)
        self._unmixer, self._membership = unmixer, np.eye(numbers.max() + 1)[numbers]

    def __call__(self, pixels: ArrayLike) -> Unmixed:
        unmixed = self._unmixer(pixels)
        return replace(unmixed, fractions=unmixed.fractions @ self._membership, variant_fractions=unmixed.fractions)

    def mixture(self, unmixed: Unmixed) -> Floats:
        """The fitted spectra."""
        assert unmixed.variant_fractions is not None
        return self._unmixer.mixture(replace(unmixed, fractions=unmixed.variant_fractions))
