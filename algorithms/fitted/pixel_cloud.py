"""How a scene's bands vary together, by which a band that a pixel lacks is inferred from those that it has."""

from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np

from algorithms.arrays import Floats, Integers, Mask, squared_norms
from algorithms.frozen_arrays import Axes, FrozenArrays
from algorithms.interruption import stop_point
from algorithms.principal_axes import MANY_BANDS, principal_axes

MODES = 32
PIXELS_FOR_MANY_BANDS = 500
RARE_MATERIAL = 0.1
"""The deviation toward each material, as a share of the way there. It lets in one that the sample missed."""
LEAST_NOISE = 1e-3
"""Of the signal, so that no band counts as exact."""
VALUES_AT_ONCE = 2_000_000


@dataclass(frozen=True, eq=False)
class PixelCloud(FrozenArrays):
    """A Gaussian: pixel = mean + scores @ modes + noise, where the scores are independent, with unit variance."""

    mean: Annotated[Floats, Axes("usable bands")]
    modes: Annotated[Floats, Axes("any", "usable bands")]
    noise: Annotated[Floats, Axes("usable bands")]
    """The deviation of each band that the modes leave."""

    @classmethod
    def of(cls, pixels: Floats) -> "PixelCloud":
        """Fit to (N, bands) pixels that have data."""
        if pixels.shape[1] > MANY_BANDS:
            pixels = pixels[:: len(pixels) // PIXELS_FOR_MANY_BANDS + 1]
        found = principal_axes(pixels, MODES)
        modes = found.axes * np.sqrt(found.variances[: len(found.axes), None])
        left = np.maximum(pixels.var(axis=0) - squared_norms(modes.T), 0)
        return cls(found.mean, modes, np.sqrt(left)).noisier(LEAST_NOISE)

    @property
    def signal(self) -> float:
        """The RMS value of a pixel."""
        return float(np.sqrt(np.mean(self.mean**2 + squared_norms(self.modes.T)))) or 1.0

    def noisier(self, share_of_signal: float) -> "PixelCloud":
        return replace(self, noise=np.hypot(self.noise, share_of_signal * self.signal))

    def reaching(self, spectra: Floats) -> "PixelCloud":
        """Widen it a little toward each of these spectra."""
        rows = np.vstack([self.modes, RARE_MATERIAL * (spectra - self.mean)])
        _, deviations, axes = np.linalg.svd(rows, full_matrices=False)
        return replace(self, modes=(deviations[:, None] * axes)[: len(self.modes)])

    def on(self, columns: Integers | Mask) -> "PixelCloud":
        return PixelCloud(self.mean[columns], self.modes[:, columns], self.noise[columns])

    def at(self, scores: Floats) -> Floats:
        return self.mean + scores @ self.modes

    def scores(self, pixels: Floats) -> Floats:
        """The likeliest (N, modes) scores of (N, bands) pixels, each judged on the bands that it has."""
        known, modes = np.isfinite(pixels), self.modes / self.noise
        scores = np.where(known, (pixels - self.mean) / self.noise, 0) @ modes.T
        # Pixels that lack the same bands share one matrix.
        packed = np.ascontiguousarray(np.packbits(known, axis=1))
        _, firsts, kinds = np.unique(packed.view(f"V{packed.shape[1]}")[:, 0], return_index=True, return_inverse=True)
        step = max(VALUES_AT_ONCE // modes.size, 1)
        for start in range(0, len(firsts), step):
            stop_point()
            grams = (known[firsts[start : start + step], None] * modes) @ modes.T + np.eye(len(modes))
            some = np.flatnonzero((kinds >= start) & (kinds < start + step))
            scores[some] = np.einsum("ijk,ik->ij", np.linalg.inv(grams)[kinds[some] - start], scores[some])
        return scores

    def filled(self, pixels: Floats) -> Floats:
        """Give each missing value its mean, given the pixel's other bands."""
        return np.where(np.isfinite(pixels), pixels, self.at(self.scores(pixels)))
