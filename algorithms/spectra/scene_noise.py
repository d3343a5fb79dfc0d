"""The noise of a scene's spectra, by band and by brightness."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats
from algorithms.noise import FEWEST_BANDS, band_noise
from algorithms.principal_axes import covariance_of
from algorithms.spectra.absorptions import MAD_TO_DEVIATION, NOISE_WINDOW, noise_of

FEWEST_PIXELS, SIGNAL_AXES, LEVELS = 60, 10, 12
MOST_BEYOND_SMOOTH = 1.5


@dataclass(frozen=True, eq=False)
class SceneNoise:
    by_band: Floats
    levels: Floats
    gains: Floats
    """On it, for a pixel whose brightness is at each of those levels."""

    @classmethod
    def of(cls, pixels: Floats, axis: Floats, brightness: Floats) -> "SceneNoise":
        """From (N, bands) pixels on a rising `axis`."""
        some = pixels[:: len(pixels) // FEWEST_PIXELS + 1]
        rough = np.median([noise_of(each, axis) for each in some], axis=0)
        if len(pixels) < FEWEST_PIXELS or len(axis) < FEWEST_BANDS or not np.ptp(pixels, axis=0).any():
            return cls(rough, np.zeros(1), np.ones(1))
        # Regression sees each band's own noise, but takes for noise whatever varies too freely to predict.
        covariance = covariance_of(pixels)
        own = band_noise(covariance, len(pixels))
        if len(axis) < NOISE_WINDOW:
            return cls(own, np.zeros(1), np.ones(1))
        own = np.minimum(own, MOST_BEYOND_SMOOTH * rough)
        # It misses the noise that neighbouring bands share, which is left once the signal is taken out.
        rest = np.linalg.eigh(covariance)[1][:, : -min(SIGNAL_AXES, len(axis) // 4)]
        left = np.abs((pixels - pixels.mean(axis=0)) @ rest @ rest.T) / own
        gains = MAD_TO_DEVIATION * np.median(left, axis=1) * np.sqrt(len(axis) / rest.shape[1])
        groups = np.array_split(np.argsort(brightness), min(LEVELS, len(pixels) // 20))
        return cls(own, *(np.array([np.median(each[group]) for group in groups]) for each in (brightness, gains)))

    def gains_at(self, brightness: Floats) -> Floats:
        """Beyond the brightest level, noise grows as that of photons does."""
        beyond = np.sqrt(np.maximum(brightness / self.levels[-1], 1)) if self.levels[-1] > 0 else 1
        return np.maximum(np.interp(brightness, self.levels, self.gains) * beyond, 1e-3)
