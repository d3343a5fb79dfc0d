"""Unmixing in which the directions that materials vary in count for little."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Floats, as_spectra, has_data, is_non_negative, squared_norms
from algorithms.errors import InputError
from algorithms.noise import without_wild_pixels
from algorithms.parallel import for_chunks
from algorithms.principal_axes import affordable
from algorithms.unmixing.linear import Unmixed, Unmixer
from algorithms.unmixing.quadratic import QuadraticSolver
from algorithms.unmixing.variation import Variation

LARGEST_TRACE = 0.2
LEAST_SAY = 0.2
"""In a pixel, an endmember with less than this share of the largest fraction has no say in the weighting."""
FARTHEST_COUNTED = 10.0
"""Times the median, so that a few faulty pixels cannot set the scatter."""
BEYOND_ANY_DATA = 1e74
"""In squared length. Only fill at the limit of single precision is longer."""
MOST_TO_LEARN_FROM, MOST_FOR_LIMITS = 8000, 2000


class WeightedUnmixer:
    """As `Unmixer` with `fcls`, after whitening by the variation that `sample` shows within materials.

    Trees vary in brightness by more than all the light of water, and to allow for that everywhere would put trees
    in the water. So a pixel is solved under the variation of each material that it seems to hold, and the answers
    are averaged.

    Fractions cannot be negative, so variation alone would give a rare material a little of every pixel, and a
    share many times its own. A fraction under its material's limit of detection is therefore left out.
    """

    def __init__(self, endmembers: ArrayLike, sample: ArrayLike) -> None:
        spectra, pixels = as_spectra(endmembers, "endmembers"), np.asarray(sample)
        if pixels.shape[-1:] != spectra.shape[1:]:
            raise InputError(f"The endmembers have {spectra.shape[1]} bands, but the pixels have shape {pixels.shape}.")
        pixels = pixels.reshape(-1, spectra.shape[1])
        pixels = pixels[:: len(pixels) // affordable(MOST_TO_LEARN_FROM, pixels.shape[1]) + 1]
        pixels = without_wild_pixels(pixels[has_data(pixels)].astype(np.float64, copy=False))
        self._spectra, self._has_black = spectra, is_non_negative(spectra)
        self._rough = Unmixer(spectra, "scaled" if self._has_black else "fcls")
        self.precision: Floats | None = None
        self._fits = self._fits_for(pixels)
        self._limits = self._detection_limits(pixels[:: len(pixels) // MOST_FOR_LIMITS + 1])

    def __call__(self, pixels: ArrayLike) -> Unmixed:
        values = np.asarray(pixels)
        flat = values.reshape(-1, self._spectra.shape[1])
        fractions, residual, brightness = np.empty((len(flat), len(self._spectra))), *np.empty((2, len(flat)))

        def unmix_chunk(chunk: slice) -> None:
            fractions[chunk], residual[chunk], brightness[chunk] = self._solve(flat[chunk])

        for_chunks(unmix_chunk, len(flat), smallest=1024, largest=4096)
        grid = values.shape[:-1]
        return Unmixed(fractions.reshape(*grid, len(self._spectra)), residual.reshape(grid), brightness.reshape(grid))

    def mixture(self, unmixed: Unmixed) -> Floats:
        """The fitted spectra."""
        fitted = unmixed.fractions @ self._spectra
        return fitted if unmixed.brightness is None else fitted * unmixed.brightness[..., None]

    def signed_fractions(self, pixels: Floats) -> Floats:
        """Those that sum to one, and may be negative."""
        return self._averaged(WeightedFit.signed_fractions, pixels)

    def _fits_for(self, pixels: Floats) -> list["WeightedFit"]:
        """The last is under the variation of all endmembers together."""
        spectra = self._spectra
        variation, edges = Variation(spectra, pixels, self._rough(pixels).fractions), spectra - spectra.mean(axis=0)
        self.precision, self._well_known = variation.precision, variation.well_known
        return [WeightedFit(spectra, variation.weigh(edges, each)) for each in (*self._well_known, None)]

    def _solve(self, pixels: Floats) -> tuple[Floats, Floats, Floats]:
        values = pixels.astype(np.float64)
        energy = squared_norms(values)
        missing = np.flatnonzero(~(energy < BEYOND_ANY_DATA))
        values[missing] = 0
        fractions = self._averaged(lambda fit, some: fit.fractions(some, self._limits), values)
        fractions[missing] = np.nan
        # Brightness is the chief way in which materials vary, so it would swamp what is really left unexplained.
        along = np.einsum("ij,ij->i", fractions, values @ self._spectra.T)
        length = np.einsum("ij,ij->i", fractions, fractions @ (self._spectra @ self._spectra.T))
        brightness = np.maximum(along, 0) / np.maximum(length, 1e-300) if self._has_black else 1 + 0 * length
        misfit = energy - 2 * brightness * along + brightness**2 * length
        return fractions, np.sqrt(np.maximum(misfit, 0) / values.shape[1]), brightness

    def _averaged(self, solve: Callable[["WeightedFit", Floats], Floats], pixels: Floats) -> Floats:
        if not len(self._well_known):
            return solve(self._fits[0], pixels)
        known = self._rough(pixels).fractions[:, self._well_known].T
        says = np.vstack([known, 1 - known.sum(axis=0)])
        says = np.maximum(says - LEAST_SAY * says.max(axis=0), 0)
        fractions = np.zeros((len(pixels), len(self._spectra)))
        for fit, say in zip(self._fits, says / says.sum(axis=0), strict=True):
            if len(some := np.flatnonzero(say)):
                fractions[some] += say[some, None] * solve(fit, pixels[some])
        return fractions

    def _detection_limits(self, pixels: Floats) -> Floats:
        """The fractions at which a material is as likely present as not, given how rare it is."""
        none = np.zeros(len(self._spectra))
        if not len(pixels):
            return none
        scatter = scatter_of(self.signed_fractions(pixels))
        fractions = self._fits[-1].fractions(pixels, none)
        present = np.clip(np.mean(fractions > np.minimum(3 * scatter, 0.5), axis=0), 1e-4, 0.5)
        return np.minimum(scatter * np.sqrt(2 * np.log(1 / present - 1)), LARGEST_TRACE)


class WeightedFit:
    """Under one weighting."""

    def __init__(
        self, spectra: Floats, weighted_edges: Floats, quadratic: Floats | float = 0.0, linear: Floats | float = 0.0
    ) -> None:
        """Edges run from the mean of the spectra to each. The other two add ½pᵀ`quadratic`p − `linear`ᵀp."""
        origin = spectra.mean(axis=0)
        self._edges, self._offset = weighted_edges, weighted_edges @ origin - linear
        self._gram = weighted_edges @ (spectra - origin).T + quadratic
        self._solver = QuadraticSolver(self._gram)

    def linear(self, pixels: Floats) -> Floats:
        return pixels @ self._edges.T - self._offset

    def fractions(self, pixels: Floats, limits: Floats) -> Floats:
        linear = self.linear(pixels)
        fractions = self._solver.solve(linear)
        undetected = (fractions < limits) & (fractions < fractions.max(axis=1, keepdims=True))
        if len(again := np.flatnonzero((undetected & (fractions > 0)).any(axis=1))):
            prohibitive = 2 * (np.abs(linear[again]).max(axis=1, keepdims=True) + np.abs(self._gram).max())
            fractions[again] = self._solver.solve(linear[again] - prohibitive * undetected[again], fractions[again])
        return fractions

    def signed_fractions(self, pixels: Floats) -> Floats:
        centring = np.eye(len(self._gram)) - 1 / len(self._gram)
        inverse = np.linalg.pinv(centring @ self._gram @ centring, rcond=1e-12, hermitian=True)
        return (self.linear(pixels) - self._gram.mean(axis=0)) @ inverse + 1 / len(inverse)


def scatter_of(signed_fractions: Floats) -> Floats:
    """For each material, the RMS of its negative fractions. No true fraction is negative, so these are all error."""
    scatters = np.zeros(signed_fractions.shape[1])
    for at, column in enumerate(signed_fractions.T):
        if len(below := -column[column < 0]):
            scatters[at] = np.sqrt(np.mean(np.minimum(below, FARTHEST_COUNTED * np.median(below)) ** 2))
    return scatters
