"""Finds one known spectrum in an unknown background: the matched filter, ACE and MTMF."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, squared_norms
from algorithms.detection.rx import Detector
from algorithms.errors import InputError


@dataclass(frozen=True, eq=False)
class TargetDetector:
    background: Detector
    target: Floats
    """Whitened, as the background is."""

    @classmethod
    def of(cls, background: Detector, spectrum: Floats) -> "TargetDetector":
        target = background.whitened(spectrum)
        if not target @ target > 1e-12:
            raise InputError("The target is the scene's mean spectrum, so it cannot be told from the background.")
        return cls(background, target)

    def matched_filter(self, pixels: Floats) -> Floats:
        """0 at the background's mean and 1 at the target, so about its fraction (Manolakis and Shaw 2002)."""
        weights = self.background.whitening @ self.target / (self.target @ self.target)
        with np.errstate(invalid="ignore"):
            return (pixels - self.background.mean) @ weights

    def ace(self, pixels: Floats) -> Floats:
        """The squared cosine with the target once the background is whitened (Kraut and Scharf 1999)."""
        whitened = self.background.whitened(pixels)
        return (whitened @ self.target) ** 2 / np.maximum(squared_norms(whitened) * (self.target @ self.target), 1e-300)

    def ace_by_chance(self, pixels: int) -> float:
        """What the best of so many pixels of background passes, on the target's side, in one scene of twenty."""
        from scipy.special import betainccinv

        return float(betainccinv(0.5, max(len(self.target) - 1, 1) / 2, 2 * 0.05 / max(pixels, 1)))


class MixtureTuning:
    """Infeasibility (Boardman and Kruse 2011): how far a pixel lies from any mixture of target and background.

    In MNF space, mixtures narrow from the background's spread, at a score of 0, to the noise's, at 1.
    """

    def __init__(self, detector: TargetDetector, noise: Floats) -> None:
        """`noise` is its covariance."""
        whitening = detector.background.whitening
        variances, axes = np.linalg.eigh(whitening.T @ noise @ whitening)
        self._mean, self._axes = detector.background.mean, whitening @ axes
        self._target, self._noise = detector.target @ axes, np.sqrt(variances.clip(1e-12, 1))

    def __call__(self, pixels: Floats, scores: Floats) -> Floats:
        """In spreads, as an RMS over the components, so that ordinary background has about 1."""
        fraction = scores.clip(0, 1)[:, None]
        with np.errstate(invalid="ignore"):
            offsets = (pixels - self._mean) @ self._axes - scores[:, None] * self._target
        offsets /= 1 - fraction + fraction * self._noise
        return np.sqrt(squared_norms(offsets) / len(self._target))
