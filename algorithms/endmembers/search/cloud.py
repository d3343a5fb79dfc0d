"""The space in which a search works, and a scene's pixels in it."""

import numpy as np

from algorithms.arrays import Floats
from algorithms.clustering import cell_means, cells_of
from algorithms.endmembers.search.cells import Cells
from algorithms.endmembers.search.light import evening
from algorithms.endmembers.search.misfit import brightness_of, dimmest_of
from algorithms.endmembers.search.prepared_pixels import Prepared
from algorithms.endmembers.search.tuning import Tuning


class Cloud:
    """Distances are in units of the scene's contrast: how far its pixels lie from the mean's shape.

    Points have a last coordinate of 1, which asks fractions to sum to one, but only gently. So a change of light
    costs far less than a change of shape. Signed data have no light, and there it is insisted on.
    """

    def __init__(self, data: Prepared) -> None:
        # Unlike the principal axes alone, these keep black at the origin.
        directions = np.column_stack([data.mean, data.plain.backward.T]) * data.band_weights[:, None]
        self._basis = np.linalg.qr(directions)[0] * data.band_weights[:, None]
        self._origin, self._lift = (0 * data.mean, 1.0) if data.non_negative else (data.mean, 20.0)
        scores = data.pixels @ self._basis - self._origin @ self._basis
        energies = np.mean(scores**2, axis=0)
        self.contrast = float(np.sqrt(energies[int(data.non_negative) :].sum() / energies.sum()))
        """In radians."""
        self._basis /= (unit := np.sqrt(energies.sum()) * np.hypot(self.contrast, Tuning.least_contrast))
        self._has_light, self._dimmest = data.non_negative, dimmest_of(scores := scores / unit)
        factors, self.unevenness = evening(scores, self._dimmest) if self._has_light else (1, 0.0)
        self._scores, self.pixels = scores * factors, data.pixels if np.all(factors == 1) else data.pixels * factors
        self.pixel_looks = self._looks(self._scores)
        labels = cells_of(self.pixel_looks, Tuning.cells)
        self.cell_spectra = cell_means(labels, self.pixels)
        self.cells = Cells(self.place(self.cell_spectra), np.bincount(labels) / len(labels))
        trust = np.sqrt(self.cells.weights)[:, None]
        self._backward = np.linalg.pinv(self.cells.points * trust, 1e-9) @ (self.cell_spectra * trust)

    def place(self, spectra: Floats) -> Floats:
        return self._lifted(spectra @ self._basis - self._origin @ self._basis)

    def spectra_at(self, vertices: Floats) -> Floats:
        return vertices @ self._backward

    def looks(self, spectra: Floats) -> Floats:
        """Shape, and then the logarithm of brightness, in which each of a surface's pixels varies about as much."""
        return self._looks(self.place(spectra)[:, :-1])

    def _looks(self, scores: Floats) -> Floats:
        brightness = brightness_of(scores, self._dimmest)
        return np.hstack([scores / brightness, Tuning.tone * np.log(brightness)]) if self._has_light else scores

    def resampled(self, random: np.random.Generator) -> Cells:
        """New cells, of pixels that are drawn with replacement."""
        drawn = random.integers(len(self.pixels), size=len(self.pixels))
        labels = cells_of(self.pixel_looks[drawn], Tuning.cells // 2)
        return Cells(self._lifted(cell_means(labels, self._scores[drawn])), np.bincount(labels) / len(labels))

    def _lifted(self, scores: Floats) -> Floats:
        return np.column_stack([scores, np.full(len(scores), self._lift)])
