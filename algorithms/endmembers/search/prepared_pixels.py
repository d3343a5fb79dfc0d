"""Pixels made ready for a search: screened, measured for noise, and reduced."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from algorithms.arrays import Floats, is_non_negative
from algorithms.endmembers.checks import require_variety
from algorithms.endmembers.search.screening import screen
from algorithms.endmembers.search.tuning import Tuning
from algorithms.noise import FEWEST_BANDS, noise_in
from algorithms.principal_axes import Covariance

SAMPLE_SIZE = 3500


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
        return spectra @ self.forward - self.mean @ self.forward

    def restore(self, points: Floats) -> Floats:
        return points @ self.backward + self.mean

    def leading(self, count: int) -> "Space":
        return Space(self.mean, self.forward[:, :count], self.backward[:count], self.variances)


def without_brightness(spectra: Floats) -> Floats:
    """Every pixel scaled to the mean's brightness. Straight lines stay straight, unlike under unit length."""
    mean = spectra.mean(axis=0)
    brightness = spectra @ mean / (mean @ mean or 1)
    return spectra / np.maximum(brightness, 0.05)[:, None]


class Prepared:
    def __init__(
        self, spectra: Floats, seed: int, sample_size: int = SAMPLE_SIZE, ignore_brightness: bool = False
    ) -> None:
        screening = screen(spectra)
        self.bands, self.set_aside = screening.bands, int(np.sum(~screening.pixels))
        self.pixels = without_brightness(screening.kept) if ignore_brightness else screening.kept
        self._covariance = Covariance(self.pixels) if ignore_brightness else screening.covariance
        self.non_negative = is_non_negative(self.few)
        self.mean, variances = self._covariance.mean, self._covariance.diagonal
        require_variety(1 + bool(variances.max() > 1e-24 * np.abs(self.mean).max() ** 2), None)

        self.knows_noise = self.bands.sum() >= FEWEST_BANDS and len(self.pixels) > 2 * FEWEST_BANDS
        self.noise = np.full(len(self.mean), np.inf)
        self.noise[self.bands] = noise_in(self._covariance, self.bands) if self.knows_noise else 0
        typical = np.sqrt(np.median(variances[self.bands]) or variances.mean())
        self.band_weights = 1 / np.hypot(self.noise, Tuning.tolerated_noise * typical)
        self.plain = self._space(self.band_weights, Tuning.components)
        """With the bands much as they are, except that noisy ones count for less."""
        # Lots are drawn before screening, so that a few hot pixels leave the rest of the sample as it was.
        self._lots = np.random.default_rng(seed).random(len(spectra))[screening.pixels]
        self._share_sampled = sample_size / len(self.pixels)

    @cached_property
    def whitened(self) -> Space:
        """Noise has unit variance along every axis."""
        return self._space(1 / self.noise, Tuning.components + 4)

    @cached_property
    def sample(self) -> tuple[Floats, Floats]:
        """Some pixels, of which the unusual are likelier, and how many each stands for."""
        scores = self.plain.project(self.pixels)
        rarity = (scores**2 / self.plain.variances[: scores.shape[1]]).mean(axis=1)
        chances = np.clip(self._share_sampled * (0.5 + 0.5 * rarity), self._share_sampled >= 1, 1)
        return self.pixels[self._lots < chances], 1 / chances[self._lots < chances]

    @property
    def few(self) -> Floats:
        return self.pixels[:: len(self.pixels) // 1000 + 1]

    @property
    def rms_noise(self) -> float | None:
        return float(np.sqrt(np.mean(self.noise[self.bands] ** 2))) if self.knows_noise else None

    def on_all_bands(self, spectra: Floats) -> Floats:
        """From the usable ones. Dead and noisy bands have no say, and are given the scene's mean."""
        if self.bands.all():
            return spectra
        whole = np.tile(self.mean.astype(spectra.dtype), (*spectra.shape[:-1], 1))
        whole[..., self.bands] = spectra
        return whole

    def floored(self, endmembers: Floats) -> Floats:
        return np.maximum(endmembers, 0) if self.non_negative else endmembers

    def _space(self, weights: Floats, components: int) -> Space:
        found = self._covariance.axes(components, weights)
        variances = found.variances[: len(found.axes)]
        forward = found.axes[variances > 1e-14 * variances[0]].T * weights[:, None]
        # By regression, so that bands of no weight come back too.
        backward = self._covariance.times(forward.T) / variances[: forward.shape[1], None]
        return Space(self.mean, forward, backward, found.variances)
