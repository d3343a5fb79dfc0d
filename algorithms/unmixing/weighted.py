"""Unmixing in which the directions that materials vary in count for little."""

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Floats, as_spectra, has_data, is_non_negative, squared_norms
from algorithms.errors import InputError
from algorithms.noise import without_wild_pixels
from algorithms.parallel import for_chunks
from algorithms.unmixing.linear import Unmixed, Unmixer
from algorithms.unmixing.quadratic import QuadraticSolver

PURE = 0.8
"""A pixel that holds this much of one material is taken to show how that material varies."""
RIDGE, NOISE_RIDGE = 0.03, 8.0
"""Over the number of pure pixels, the shares of all variation and of all noise that are assumed in every direction."""
LARGEST_TRACE = 0.2
FARTHEST_COUNTED = 10.0
"""Times the median, so that a few faulty pixels cannot set the scatter."""
BEYOND_ANY_DATA = 1e74
"""In squared length. Only fill at the limit of single precision is longer."""
MOST_TO_LEARN_FROM, MOST_FOR_LIMITS = 8000, 2000


class WeightedUnmixer:
    """As `Unmixer` with `fcls`, after whitening by the variation that `sample` shows within materials.

    Fractions cannot be negative, so variation alone would give a rare material a little of every pixel, and a
    share many times its own. A fraction under its material's limit of detection is therefore left out.
    """

    def __init__(self, endmembers: ArrayLike, sample: ArrayLike) -> None:
        spectra, pixels = as_spectra(endmembers, "endmembers"), np.asarray(sample)
        if pixels.shape[-1:] != spectra.shape[1:]:
            raise InputError(f"The endmembers have {spectra.shape[1]} bands, but the pixels have shape {pixels.shape}.")
        pixels = pixels.reshape(-1, spectra.shape[1])
        pixels = pixels[:: len(pixels) // MOST_TO_LEARN_FROM + 1]
        pixels = without_wild_pixels(pixels[has_data(pixels)].astype(np.float64, copy=False))
        self.precision = _precision(spectra, pixels)
        self._spectra, self._origin, self._has_black = spectra, spectra.mean(axis=0), is_non_negative(spectra)
        self._weighted_basis = (spectra - self._origin) @ self.precision
        self._gram = self._weighted_basis @ (spectra - self._origin).T
        self._solver = QuadraticSolver(self._gram)
        self._limits = self._detection_limits(pixels[:: len(pixels) // MOST_FOR_LIMITS + 1])

    def __call__(self, pixels: ArrayLike) -> Unmixed:
        values = np.asarray(pixels)
        flat = values.reshape(-1, self._spectra.shape[1])
        fractions, residual, brightness = np.empty((len(flat), len(self._spectra))), *np.empty((2, len(flat)))

        def unmix_chunk(chunk: slice) -> None:
            fractions[chunk], residual[chunk], brightness[chunk] = self._solve(flat[chunk])

        for_chunks(unmix_chunk, len(flat), smallest=1024, largest=1024)
        grid = values.shape[:-1]
        return Unmixed(fractions.reshape(*grid, len(self._spectra)), residual.reshape(grid), brightness.reshape(grid))

    def mixture(self, unmixed: Unmixed) -> Floats:
        """The fitted spectra."""
        fitted = unmixed.fractions @ self._spectra
        return fitted if unmixed.brightness is None else fitted * unmixed.brightness[..., None]

    def signed_fractions(self, pixels: Floats) -> Floats:
        """Those that sum to one, and may be negative."""
        edges = np.linalg.pinv(self._gram, rcond=1e-12, hermitian=True) @ self._weighted_basis
        return (pixels - self._origin) @ edges.T + 1 / len(edges)

    def _solve(self, pixels: Floats) -> tuple[Floats, Floats, Floats]:
        values = pixels.astype(np.float64)
        energy = squared_norms(values)
        missing = np.flatnonzero(~(energy < BEYOND_ANY_DATA))
        values[missing] = 0
        linear, plain = np.split(values @ np.vstack([self._weighted_basis, self._spectra]).T, 2, axis=1)
        linear -= self._weighted_basis @ self._origin
        fractions = self._solver.solve(linear)
        undetected = (fractions < self._limits) & (fractions < fractions.max(axis=1, keepdims=True))
        if len(again := np.flatnonzero((undetected & (fractions > 0)).any(axis=1))):
            prohibitive = 2 * (np.abs(linear[again]).max(axis=1, keepdims=True) + np.abs(self._gram).max())
            fractions[again] = self._solver.solve(linear[again] - prohibitive * undetected[again], fractions[again])
        fractions[missing] = np.nan
        # Brightness is the chief way in which materials vary, so it would swamp what is really left unexplained.
        along = np.einsum("ij,ij->i", fractions, plain)
        length = np.einsum("ij,ij->i", fractions, fractions @ (self._spectra @ self._spectra.T))
        brightness = np.maximum(along, 0) / np.maximum(length, 1e-300) if self._has_black else 1 + 0 * length
        misfit = energy - 2 * brightness * along + brightness**2 * length
        return fractions, np.sqrt(np.maximum(misfit, 0) / values.shape[1]), brightness

    def _detection_limits(self, pixels: Floats) -> Floats:
        """The fractions at which a material is as likely present as not, given how rare it is."""
        if not len(pixels):
            return np.zeros(len(self._spectra))
        scatter = scatter_of(self.signed_fractions(pixels))
        fractions = self._solver.solve((pixels - self._origin) @ self._weighted_basis.T)
        present = np.clip(np.mean(fractions > np.minimum(3 * scatter, 0.5), axis=0), 1e-4, 0.5)
        return np.minimum(scatter * np.sqrt(2 * np.log(1 / present - 1)), LARGEST_TRACE)


def scatter_of(signed_fractions: Floats) -> Floats:
    """For each material, the RMS of its negative fractions. No true fraction is negative, so these are all error."""
    scatters = np.zeros(signed_fractions.shape[1])
    for at, column in enumerate(signed_fractions.T):
        if len(below := -column[column < 0]):
            scatters[at] = np.sqrt(np.mean(np.minimum(below, FARTHEST_COUNTED * np.median(below)) ** 2))
    return scatters


def _precision(spectra: Floats, pixels: Floats) -> Floats:
    """The inverse of how the nearly pure pixels stray from their endmembers, which counts any error in those too."""
    bands = spectra.shape[1]
    fractions = Unmixer(spectra, "scaled" if is_non_negative(spectra) else "fcls")(pixels).fractions
    pure, kinds = np.nonzero(fractions >= PURE)
    offsets = pixels[pure] - spectra[kinds]
    if not offsets.any():
        return np.eye(bands)
    variances, axes = np.linalg.eigh(offsets.T @ offsets / np.sum(offsets**2))
    # A few pixels show too little variation in some directions, and none in others.
    noise = np.median(variances[-len(offsets) :])
    ridge = (RIDGE + NOISE_RIDGE * noise * bands) / len(offsets)
    return axes / (variances + ridge) @ axes.T
