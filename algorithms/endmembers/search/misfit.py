"""What endmembers leave unexplained of a pixel's shape, and where adjacent pixels agree on it."""

import numpy as np

from algorithms.arrays import Floats, squared_norms
from algorithms.endmembers.search.tuning import Tuning
from algorithms.unmixing.linear import Unmixer

FEWEST_BANDS_TO_DESPIKE = 20
VALUES_AT_ONCE = 1 << 22
"""A misfit is worked out through five copies of its pixels, which thousands of bands make large."""


def dimmest_of(pixels: Floats) -> float:
    """From the RMS brightness without glints, since in a scene that is mostly lake the median is itself dim."""
    energies = squared_norms(pixels)
    return Tuning.dimmest * float(np.sqrt(np.minimum(energies, np.quantile(energies, 0.95)).mean())) or 1e-30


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

    def along(self, pixels: Floats, directions: Floats) -> Floats:
        """How far each pixel's misfit goes in each direction. It is quick, since it leaves spikes in."""
        lost = (pixels.shape[1] - directions.shape[1]) // 2
        directions = np.pad(directions, ((0, 0), (lost, lost))).T
        fitted = self._unmixer(pixels).fractions @ (self._spectra @ directions)
        return (pixels @ directions - fitted) / brightness_of(pixels, self._dimmest)

    def rough_size(self, pixels: Floats, noise: float) -> Floats:
        """Quick enough for every pixel of a scene. `noise` is the RMS over the bands, and is discounted."""
        energies = np.einsum("...j,...j->...", pixels, pixels)
        products = (pixels @ self._spectra.T.astype(pixels.dtype)).reshape(-1, len(self._spectra))
        # At the best mixture, the misfit is at right angles to it.
        explained = np.einsum("ij,ij->i", products, self._unmixer.fractions_from(np.nan_to_num(products)))
        beyond_noise = energies - explained.reshape(energies.shape) - noise**2 * pixels.shape[-1]
        return np.sqrt(np.maximum(beyond_noise, 0) / (energies + self._dimmest**2))


def shared_by_all(misfits: Floats) -> Floats:
    """For (blocks, 4, bands) misfits, the least that any pixel of a block has of its other three's.

    Noise, a lone pixel or a dead column leaves some pixel without any, so they all score about zero.
    """
    products = misfits @ misfits.transpose(0, 2, 1)
    own, with_all = np.einsum("nii->ni", products), products.sum(axis=2)
    others = with_all.sum(axis=1, keepdims=True) - 2 * with_all + own
    return np.maximum(((with_all - own) / np.sqrt(np.maximum(others, 1e-30))).min(axis=1), 0)
