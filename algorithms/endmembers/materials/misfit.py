"""What endmembers leave unexplained of a pixel's shape, and where adjacent pixels agree on it."""

from collections.abc import Callable

import numpy as np

from algorithms.arrays import Floats, squared_norms
from algorithms.unmixing.linear import Unmixer

DIMMEST = 0.25
"""Below this share of the scene's usual brightness, a pixel's shape is more and more noise, and counts for less."""
GLINTS = 0.05
"""This share of the pixels may be too bright to count in it."""
FEWEST_BANDS_TO_DESPIKE = 20
VALUES_AT_ONCE = 1 << 22
"""A misfit is worked out through five copies of its pixels, which thousands of bands make large."""


def dimmest_of(pixels: Floats) -> float:
    """From the RMS brightness, since in a scene that is mostly lake the median is itself dim."""
    energies = squared_norms(pixels)
    return DIMMEST * float(np.sqrt(np.minimum(energies, np.quantile(energies, 1 - GLINTS)).mean())) or 1e-30


def brightness_of(pixels: Floats, dimmest: float) -> Floats:
    """Their lengths, which never come near zero, on a last axis of one."""
    return np.sqrt(np.einsum("...j,...j->...", pixels, pixels) + dimmest**2)[..., None]


def despiked(spectra: Floats) -> Floats:
    """The median of each three bands, which a fault in one band cannot move."""
    if spectra.shape[-1] < FEWEST_BANDS_TO_DESPIKE:
        return spectra
    before, at, after = spectra[..., :-2], spectra[..., 1:-1], spectra[..., 2:]
    return np.maximum(np.minimum(before, at), np.minimum(np.maximum(before, at), after))


class Misfit:
    """The part of a pixel that no mixture of `spectra` gives at any brightness, as a share of its length."""

    def __init__(self, spectra: Floats, dimmest: float) -> None:
        self._spectra, self._dimmest, self._unmixer = spectra, dimmest, Unmixer(spectra, "nnls")

    def __call__(self, pixels: Floats) -> Floats:
        parts = np.array_split(pixels, 1 + pixels.size // VALUES_AT_ONCE)
        return np.concatenate([self._of(part) for part in parts])

    def _of(self, pixels: Floats) -> Floats:
        fitted = self._unmixer(pixels).fractions.astype(pixels.dtype) @ self._spectra.astype(pixels.dtype)
        return despiked(pixels - fitted) / brightness_of(pixels, self._dimmest)

    def along(self, pixels: Floats) -> Callable[[Floats], Floats]:
        """Gives how far each pixel's misfit goes in a direction. It is quick, since it leaves spikes in."""
        amounts, brightness = self._unmixer(pixels).fractions, brightness_of(pixels, self._dimmest)[:, 0]

        def measure(direction: Floats) -> Floats:
            direction = np.pad(direction, (pixels.shape[1] - len(direction)) // 2)
            return (pixels @ direction - amounts @ (self._spectra @ direction)) / brightness

        return measure

    def rough_size(self, pixels: Floats, noise: float) -> Floats:
        """Quick enough for every pixel of a scene. `noise` is the RMS over the bands, and is discounted."""
        beyond_noise = np.maximum(self._unmixer(pixels).residual ** 2 - noise**2, 0)
        return np.sqrt(beyond_noise * pixels.shape[-1]) / brightness_of(pixels, self._dimmest)[..., 0]


def shared_by_all(misfits: Floats) -> Floats:
    """For (blocks, 4, bands) misfits, the least that any pixel of a block has of its other three's.

    Noise, a lone pixel or a dead column leaves some pixel without any, so they all score about zero.
    """
    products = misfits @ misfits.transpose(0, 2, 1)
    own, with_all = np.einsum("nii->ni", products), products.sum(axis=2)
    others = with_all.sum(axis=1, keepdims=True) - 2 * with_all + own
    return np.maximum(((with_all - own) / np.sqrt(np.maximum(others, 1e-30))).min(axis=1), 0)
