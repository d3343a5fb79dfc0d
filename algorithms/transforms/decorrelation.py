"""The decorrelation stretch of Gillespie, Kahle and Walker (1986)."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats

SMALLEST_VARIANCE = 1e-6
"""Of a component of standardised bands. A smaller one is only rounding, as when a band is given twice."""


@dataclass(frozen=True, eq=False)
class Decorrelation:
    """Spreads colours by giving every principal component one variance, and turning back to the bands."""

    mean: Floats
    matrix: Floats

    @classmethod
    def of(cls, pixels: Floats) -> "Decorrelation":
        """Fit one to (N, bands) pixels, leaving out those with NaN. Each band keeps its mean and its spread."""
        known = pixels[np.isfinite(pixels).all(axis=1)].astype(np.float64)
        if len(known) < 2:
            return cls(np.zeros(pixels.shape[1]), np.eye(pixels.shape[1]))
        mean, spread = known.mean(axis=0), known.std(axis=0)
        spread[spread == 0] = 1
        standard = (known - mean) / spread
        variances, axes = np.linalg.eigh(standard.T @ standard / len(known))
        gains = np.where(variances > SMALLEST_VARIANCE, variances.clip(SMALLEST_VARIANCE) ** -0.5, 0)
        return cls(mean, (axes * gains) @ axes.T * spread / spread[:, None])

    def apply(self, values: Floats) -> Floats:
        """Stretch (..., bands) values. A pixel that lacks a band gets NaN in all."""
        mean = self.mean.astype(np.float32)
        return (values - mean) @ self.matrix.astype(np.float32) + mean
