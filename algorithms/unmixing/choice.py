"""Chooses the kind of unmixing from what each kind leaves unexplained."""

from typing import Literal

import numpy as np

from algorithms.arrays import Floats, is_non_negative
from algorithms.noise import FEWEST_BANDS, band_noise, noise_ceiling
from algorithms.principal_axes import covariance_of
from algorithms.unmixing.linear import Unmixer, UnmixingMode

UnmixingChoice = Literal["auto", UnmixingMode]
BEYOND_NOISE = 2.0
"""A misfit has a pattern if along some direction it is this many times the most that noise would give."""
MOST_BANDS, MOST_PIXELS = 300, 2500
NEGLIGIBLE = 1e-3
"""Of the signal. It stands in for the noise of data that have none."""
REASONS = {
    "fcls": "plain mixtures of these materials explain the scene down to its noise",
    "scaled": "the materials vary in brightness, and in nothing else",
    "weighted": "plain mixtures leave more than noise, as they do where materials vary from place to place",
}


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

    def __call__(self, spectra: Floats) -> tuple[UnmixingMode, str]:
        """The simplest kind that suits these endmembers, and why."""
        if self._noise is None:
            return "fcls", "there are too few bands or pixels to learn how the materials vary"
        mode: UnmixingMode = "weighted"
        spectra = spectra[:, self._bands]
        if self._leaves_only_noise(Unmixer(spectra)):
            mode = "fcls"
        elif is_non_negative(spectra) and self._leaves_only_noise(Unmixer(spectra, "scaled")):
            mode = "scaled"
        return mode, REASONS[mode]

    def _leaves_only_noise(self, unmixer: Unmixer) -> bool:
        assert self._noise is not None
        unmixed, (count, bands) = unmixer(self._pixels), self._pixels.shape
        ceiling = BEYOND_NOISE * noise_ceiling(bands, count)
        if np.mean(unmixed.residual**2) > ceiling * self.rms_noise**2:
            return False
        misfit = (self._pixels - unmixer.mixture(unmixed)) / self._noise
        return bool(np.linalg.eigvalsh(misfit.T @ misfit / count)[-1] < ceiling)
