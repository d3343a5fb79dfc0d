"""Pixels made ready for a search: screened, measured for noise, reduced and sampled."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from algorithms.arrays import Floats, is_non_negative
from algorithms.endmembers.screening import Screening
from algorithms.noise import FEWEST_BANDS, noise_in
from algorithms.principal_axes import Covariance

TOLERATED_NOISE = 0.03
"""Noise below this share of a typical band's spread does not lower a band's weight."""
COMPONENTS_FOR_RARITY = 12
SEARCH_SHARE = 0.45


@dataclass(frozen=True, eq=False)
class Space:
    """Coordinates along a few axes."""

    mean: Floats
    forward: Floats
    """(bands, d)"""
    backward: Floats
    """(d, bands)"""
    variances: Floats
    """Along all of its principal axes, kept or not."""

    def project(self, spectra: Floats) -> Floats:
        return (spectra - self.mean) @ self.forward

    def restore(self, points: Floats) -> Floats:
        return points @ self.backward + self.mean

    def leading(self, count: int) -> "Space":
        return Space(self.mean, self.forward[:, :count], self.backward[:count], self.variances)

    def scaled(self, factors: Floats) -> "Space":
        variances = self.variances[: len(factors)] * factors**2
        return Space(self.mean, self.forward * factors, self.backward / factors[:, None], variances)


def without_brightness(spectra: Floats) -> Floats:
    """Every pixel scaled to the mean's brightness. Straight lines stay straight, unlike under unit length."""
    mean = spectra.mean(axis=0)
    brightness = spectra @ mean / (mean @ mean or 1)
    return spectra / np.maximum(brightness, 0.05)[:, None]


class Prepared:
    def __init__(self, spectra: Floats, screening: Screening, components: int, sample_size: int, seed: int) -> None:
        self.screening = screening
        self.pixels = spectra[screening.pixels]
        self.non_negative = is_non_negative(self.pixels)
        self.mean, self._covariance = self.pixels.mean(axis=0), Covariance(self.pixels)
        self._components = components
        usable = self._covariance.diagonal[screening.bands]
        self.knows_noise = len(usable) >= FEWEST_BANDS and len(self.pixels) > 2 * FEWEST_BANDS
        self.noise = np.full(len(self.mean), np.inf)
        self.noise[screening.bands] = noise_in(self._covariance, screening.bands) if self.knows_noise else 0

        typical = np.sqrt(np.median(usable) or usable.mean())
        weights = 1 / np.hypot(self.noise, TOLERATED_NOISE * typical)
        self.band_weights = weights / np.sqrt(weights**2 @ self._covariance.diagonal)
        self.plain = self._space(self.band_weights)
        """Unit total variance, with the bands much as they are, except that noisy ones count for less."""

        # Lots are drawn before screening, so that a few hot pixels leave the rest of the sample as it was.
        lots = np.random.default_rng(seed).random(len(spectra))[screening.pixels]
        rarity = self._rarity()

        def draw(size: float) -> tuple[Floats, Floats]:
            chances = np.minimum(size / len(lots) * (0.5 + 0.5 * rarity), 1) if len(lots) > size else np.ones(len(lots))
            return self.pixels[lots < chances], 1 / chances[lots < chances]

        self.sample, self.weights = draw(sample_size)
        """The weights say how many pixels each of the sample stands for."""
        self.thinned = draw(sample_size * SEARCH_SHARE)
        """A part of the sample and its weights, for the many steps of the search."""

    @cached_property
    def whitened(self) -> Space:
        """Noise has unit variance along every axis."""
        return self._space(1 / self.noise)

    @property
    def rms_noise(self) -> float | None:
        return float(np.sqrt(np.mean(self.noise[self.screening.bands] ** 2))) if self.knows_noise else None

    def floored(self, endmembers: Floats) -> Floats:
        return np.maximum(endmembers, 0) if self.non_negative else endmembers

    def _space(self, weights: Floats) -> Space:
        found = self._covariance.axes(self._components, weights)
        variances = found.variances[: len(found.axes)]
        axes = found.axes[variances > 1e-14 * variances[0]]
        forward = axes.T * weights[:, None]
        # By regression, so that bands of no weight come back too.
        backward = self._covariance.times(forward.T) / variances[: len(axes), None]
        return Space(self.mean, forward, backward, found.variances)

    def _rarity(self) -> Floats:
        """How unusual each pixel is, with a mean of 1. The unusual are likelier to be sampled."""
        scores = self.plain.leading(COMPONENTS_FOR_RARITY).project(self.pixels)
        return (scores**2 / self.plain.variances[: scores.shape[1]]).mean(axis=1)
