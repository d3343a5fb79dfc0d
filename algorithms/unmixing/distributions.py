"""Unmixing where each endmember is a Gaussian (Zare 2008, equations 3-27 and 3-30)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Floats, as_spectra, squared_norms
from algorithms.clustering import centres_of, nearest
from algorithms.errors import InputError
from algorithms.noise import FEWEST_BANDS
from algorithms.principal_axes import MANY_BANDS
from algorithms.unmixing.linear import Unmixed
from algorithms.unmixing.weighted import Seen, WeightedFit, WeightedUnmixer
from algorithms.unmixing.white_level import WhiteLevel

FEWEST_PIXELS = 100
MIXTURES, PIXELS_FOR_MIXTURES = 24, 2000
LEAST_FRACTION = 0.05
"""Any endmember may be present by this much, so its variation is never ruled out."""
LEAST_WHITE = 3e-4
"""Of the variance. The means have errors too, so no direction may count as exact."""
RARE_SHARE = 0.05
MOST_SHARED = 0.05
"""Of the misfit that should be white. If more of it goes with the fractions, the means are not the scene's."""
STEEPNESS = 0.01
"""b of equation 3-30: the larger of the two values in the dissertation's experiments."""


def unmix_distributions(pixels: ArrayLike, means: ArrayLike, spread: ArrayLike, modes: Sequence[ArrayLike]) -> Unmixed:
    """As `unmix` with `weighted`, but under the `endmembers`, `spread` and `modes` that `ed` ends with.

    With no `modes`, the variation is learnt from the purest of the `pixels`, as `ed` then learnt its `spread`.
    """
    return (DistributionUnmixer(means, pixels, spread, modes) if len(modes) else WeightedUnmixer(means, pixels))(pixels)


class DistributionUnmixer(WeightedUnmixer):
    """A pixel varies by the sum of its endmembers' covariances, each times its fraction squared.

    That is worked out for a few typical mixtures. A pixel is solved under their mean, and then under the nearest.
    """

    def __init__(self, means: ArrayLike, sample: ArrayLike, spread: ArrayLike, modes: Sequence[ArrayLike]) -> None:
        deviations = as_spectra(spread, "deviations")
        if deviations.shape != np.shape(means) or len(modes) != len(deviations):
            raise InputError("Each mean needs a deviation at every band, and its modes, of which there may be none.")
        shapes = [np.reshape(each, (-1, deviations.shape[1])).astype(np.float64) for each in modes]
        white = deviations**2 - [np.sum(each**2, axis=0) for each in shapes]
        self._white = np.maximum(white, LEAST_WHITE * (np.mean(deviations**2) or 1))
        _, strengths, axes = np.linalg.svd(np.vstack([*shapes, 0 * white[:1]]), full_matrices=False)
        self._axes = axes[strengths > 1e-6 * strengths[0]]
        self._shared = np.array([(along := each @ self._axes.T).T @ along for each in shapes])
        super().__init__(means, sample)

    def describes(self, sample: Floats) -> bool:
        """False for pixels that the distributions were not learnt on, and do not fit, such as smoothed ones."""
        few = sample[:: len(sample) // PIXELS_FOR_MIXTURES + 1]
        if self._misfit.freedom < FEWEST_BANDS or len(few) < FEWEST_PIXELS:
            return True
        misfits, mixtures = self._misfit.vectors_of(few), np.linalg.qr(self(few).fractions)[0]
        shared = np.sum((mixtures.T @ misfits) ** 2) - np.sum(misfits**2) * len(self._spectra) / len(few)
        return bool(shared <= MOST_SHARED * max(float(np.sum(misfits**2)), 0.01 * misfits.size))

    def _fits_for(self, pixels: Floats) -> list[WeightedFit]:
        spectra, count = self._spectra, len(self._spectra)
        edges, even = spectra - spectra.mean(axis=0), np.full(count, 1 / count)
        few = pixels[:: len(pixels) // PIXELS_FOR_MIXTURES + 1] if len(pixels) else spectra
        self._misfit = _WhiteMisfit(spectra, self._axes, np.sqrt(self._white.mean(axis=0)))
        self._level = WhiteLevel(0 * even, 1.0, 1.0)
        fractions = WeightedFit(spectra, self._weigh(edges, even)).fractions(few)
        if self._misfit.freedom >= FEWEST_BANDS and len(few) >= FEWEST_PIXELS:
            self._level = WhiteLevel.of(fractions**2, self._misfit.of_pixels(few))
        self._mixtures = centres_of(fractions, MIXTURES)
        if spectra.shape[1] <= MANY_BANDS:
            self.precision = self._weigh(np.eye(spectra.shape[1]), even)
        # The prior's logarithm is a parabola, to within a hundredth of itself.
        pull = 2 * STEEPNESS / (count * STEEPNESS + 1)
        prior = pull * np.eye(count), pull * likeliest_centre(fractions, STEEPNESS)
        slopes, weights, _ = self._level.linearised(self._mixtures, 0.0)
        self._pulls, fits = weights[:, None] * slopes, []
        for mixture, slope, pulled in zip(self._mixtures, slopes, self._pulls, strict=True):
            # The determinant of the Gaussian makes the size of a pixel's misfit one more measurement.
            measured, weighted = np.outer(slope, pulled), self._weigh(edges, mixture**2 + LEAST_FRACTION**2)
            fits.append(WeightedFit(spectra, weighted, prior[0] + measured, prior[1] + measured @ mixture))
        return [
            *fits,
            WeightedFit(spectra, self._weigh(edges, np.mean(fractions**2, axis=0) + LEAST_FRACTION**2), *prior),
        ]

    def _detection_limits(self, seen: Seen) -> Floats:
        """Only rare materials have one, since the rest gain nothing by it."""
        limits = super()._detection_limits(seen)
        return limits * (self._pooled(seen, 0 * limits).mean(axis=0) < RARE_SHARE) if len(seen.energy) else limits

    def _weigh(self, vectors: Floats, squares: Floats) -> Floats:
        """Times the inverse of the covariance at these squared fractions, by Woodbury's identity."""
        white = squares @ self._white / squares.sum()
        white *= self._level.at(squares) / (squares @ self._level.when_pure / squares.sum())
        shared = np.tensordot(squares, self._shared, 1)
        scaled = self._axes / white
        within = np.linalg.solve(np.eye(len(shared)) + shared @ (scaled @ self._axes.T), shared @ (scaled @ vectors.T))
        return vectors / white - within.T @ scaled

    def _averaged(self, seen: Seen, limits: Floats | None) -> Floats:
        if not self._is_stacked:
            seen = replace(seen, pixels=np.ascontiguousarray(seen.pixels))
        fractions, misfits = self._pooled(seen, limits), self._misfit.of_pixels(seen.pixels)
        misfits[seen.missing] = 0
        cells = nearest(fractions, self._mixtures)
        surprises = self._level.linearised(self._mixtures[cells], misfits)[2]
        for cell in np.unique(cells).tolist():
            some = np.flatnonzero(cells == cell)
            linear = self._linear(seen, cell, some) + np.outer(surprises[some], self._pulls[cell])
            fractions[some] = self._fits[cell].solve(linear, limits)
        return fractions


class _WhiteMisfit:
    """A pixel's mean square, in these units, in the directions that neither mixing nor any mode reaches."""

    def __init__(self, spectra: Floats, axes: Floats, unit: Floats) -> None:
        self._origin, self._unit = spectra.mean(axis=0), unit
        self._reached = np.linalg.qr((np.vstack([spectra[1:] - spectra[0], axes]) / unit).T)[0]
        self.freedom = len(unit) - self._reached.shape[1]

    def vectors_of(self, pixels: Floats) -> Floats:
        centred = (pixels - self._origin) / self._unit
        return centred - centred @ self._reached @ self._reached.T

    def of_pixels(self, pixels: Floats) -> Floats:
        with np.errstate(all="ignore"):
            centred = (pixels - self._origin) / self._unit
            beyond = squared_norms(centred) - squared_norms(centred @ self._reached)
        return np.maximum(beyond, 0) / max(self.freedom, 1)


def log_prior(fractions: Floats, centre: Floats, steepness: float) -> Floats:
    """Equation 3-30 with one b for all endmembers, less the logarithm of the simplex's volume."""
    count = len(centre)
    peak = count * steepness + 1
    mean_square = np.sum((centre - 1 / count) ** 2) + (count - 1) / (count + 1) / count
    return np.log((peak - steepness * np.sum((fractions - centre) ** 2, axis=-1)) / (peak - steepness * mean_square))


def likeliest_centre(fractions: Floats, steepness: float) -> Floats:
    """c of equation 3-30. Its normalisation favours one endmember alone, so those are tried beside the mean."""
    centres = np.vstack([fractions.mean(axis=0), np.eye(fractions.shape[1])])
    return max(centres, key=lambda centre: float(log_prior(fractions, centre, steepness).sum()))
