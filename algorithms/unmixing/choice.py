"""Chooses the kind of unmixing from what each kind leaves unexplained."""

import sys
from functools import cached_property
from typing import Literal

import numpy as np

from algorithms.arrays import Floats, is_non_negative
from algorithms.noise import FEWEST_BANDS, band_noise, noise_ceiling
from algorithms.principal_axes import covariance_of
from algorithms.unmixing.linear import LinearMode, Unmixed, Unmixer, UnmixingMode

UnmixingChoice = Literal["auto", UnmixingMode]
BEYOND_NOISE = 2.0
"""A misfit has a pattern if along some direction it is this many times the most that noise would give."""
MOST_BANDS, MOST_PIXELS = 300, 2500
NEGLIGIBLE = 1e-3
"""Of the signal. It stands in for the noise of data that have none."""
OUTLIERS = 0.01
UNEQUAL_PEAKS = 2.0
"""Scaled unmixing shares out a pixel's light, which is like its area only if the materials are about as bright."""
RARE_SHARE = 0.02
"""Noise alone can give a material about this share, since no fraction is negative."""


class UnmixingChooser:
    def __init__(self, sample: Floats) -> None:
        """`sample` is (N, bands), all with data."""
        self._bands = slice(None, None, sample.shape[1] // MOST_BANDS + 1)
        self._pixels = sample = sample[:: len(sample) // MOST_PIXELS + 1, self._bands].astype(np.float64)
        self._noise: Floats | None = None
        if sample.shape[1] >= FEWEST_BANDS and len(sample) > 2 * FEWEST_BANDS and np.ptp(sample, axis=0).any():
            noise = band_noise(covariance_of(self._pixels), len(sample))
            self._noise = np.hypot(noise, NEGLIGIBLE * np.sqrt(np.mean(self._pixels**2)))

    @property
    def rms_noise(self) -> float:
        """Zero if there is no telling."""
        return 0.0 if self._noise is None else float(np.sqrt(np.mean(self._noise**2)))

    @cached_property
    def rank(self) -> int:
        """How many spectra the pixels are mixed from, down to their noise. It is huge if there is no telling."""
        if self._noise is None:
            return sys.maxsize
        whitened = self._pixels / self._noise
        ceiling = BEYOND_NOISE * noise_ceiling(len(self._noise), len(whitened))
        return int(np.sum(np.linalg.eigvalsh(whitened.T @ whitened / len(whitened)) > ceiling))

    def __call__(self, spectra: Floats) -> tuple[Literal["fcls", "scaled", "weighted"], str]:
        """The simplest kind that suits these endmembers, and why."""
        if self._noise is None:
            return "fcls", "there are too few bands or pixels to learn how the materials vary"
        spectra = spectra[:, self._bands]
        if (plain := self._if_only_noise_is_left(Unmixer(spectra))) is not None:
            if plain.fractions.mean(axis=0).min() < RARE_SHARE:
                return "weighted", "a material is so rare that noise would swell its share in plain mixtures"
            return "fcls", "plain mixtures of these materials explain the scene down to its noise"
        if is_non_negative(spectra) and self._if_only_noise_is_left(Unmixer(spectra, "scaled")) is not None:
            if (peaks := spectra.max(axis=1)).max() > UNEQUAL_PEAKS * peaks.min():
                return (
                    "weighted",
                    "the materials vary in brightness, and ignoring it would understate the dark ones",
                )
            return "scaled", "the materials vary in brightness, and in nothing else"
        return "weighted", "the materials seem to vary from place to place, so that plain mixtures fit them poorly"

    def leaves_only_noise(self, spectra: Floats, mode: LinearMode) -> bool:
        unmixer = Unmixer(spectra[:, self._bands], mode)
        return self._noise is not None and self._if_only_noise_is_left(unmixer) is not None

    def _if_only_noise_is_left(self, unmixer: Unmixer) -> Unmixed | None:
        assert self._noise is not None
        unmixed = unmixer(self._pixels)
        ordinary = unmixed.residual <= np.quantile(unmixed.residual, 1 - OUTLIERS)
        ceiling = BEYOND_NOISE * noise_ceiling(len(self._noise), int(ordinary.sum()))
        if np.mean(unmixed.residual[ordinary] ** 2) > ceiling * self.rms_noise**2:
            return None
        misfit = (self._pixels - unmixer.mixture(unmixed))[ordinary] / self._noise
        return unmixed if np.linalg.eigvalsh(misfit.T @ misfit / len(misfit))[-1] < ceiling else None
