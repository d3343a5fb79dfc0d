"""Unmixing where each endmember is a Gaussian (Zare 2008, equations 3-27 and 3-30)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Floats, as_spectra, squared_norms
from algorithms.clustering import centres_of, nearest
from algorithms.errors import InputError
from algorithms.frozen_arrays import Axes, FrozenArrays
from algorithms.noise import FEWEST_BANDS
from algorithms.unmixing.linear import Unmixed
from algorithms.unmixing.weighted import Seen, SeveralWeightings, WeightedFit, WeightedUnmixer, pixels_to_learn_from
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
    if not len(modes):
        return WeightedUnmixer.fit(means, pixels)(pixels)
    return DistributionUnmixer.fit(means, pixels, spread, modes)(pixels)


@dataclass(frozen=True, eq=False)
class WhiteMisfit(FrozenArrays):
    """A pixel's mean square, in units of `unit`, in the directions that neither mixing nor any mode reaches."""

    origin: Annotated[Floats, Axes("bands")]
    unit: Annotated[Floats, Axes("bands")]
    reached: Annotated[Floats, Axes("bands", "any")]

    @classmethod
    def of(cls, spectra: Floats, axes: Floats, unit: Floats) -> "WhiteMisfit":
        reached = np.linalg.qr((np.vstack([spectra[1:] - spectra[0], axes]) / unit).T)[0]
        return cls(spectra.mean(axis=0), unit, reached)

    @property
    def freedom(self) -> int:
        return len(self.unit) - self.reached.shape[1]

    def vectors_of(self, pixels: Floats) -> Floats:
        centred = (pixels - self.origin) / self.unit
        return centred - centred @ self.reached @ self.reached.T

    def of_pixels(self, pixels: Floats) -> Floats:
        with np.errstate(all="ignore"):
            centred = (pixels - self.origin) / self.unit
            beyond = squared_norms(centred) - squared_norms(centred @ self.reached)
        return np.maximum(beyond, 0) / max(self.freedom, 1)


@dataclass(frozen=True, eq=False)
class DistributionUnmixer(SeveralWeightings):
    """Unmixes pixels that vary by the sum of their endmembers' covariances, each times its fraction squared.

    That is worked out for a few typical mixtures. A pixel is solved under their mean, and then under the nearest.
    """

    mixtures: Annotated[Floats, Axes("any", "endmembers")]
    """The fractions of those typical mixtures, each of which has a weighting."""
    centre: Annotated[Floats, Axes("endmembers")]
    """Of the prior on the fractions."""
    misfit: WhiteMisfit
    level: WhiteLevel
    mode: Literal["distributions"] = "distributions"

    @classmethod
    def fit(
        cls, means: ArrayLike, sample: ArrayLike, spread: ArrayLike, modes: Sequence[ArrayLike]
    ) -> "DistributionUnmixer":
        """Learn the typical mixtures of a (..., bands) sample, under the distributions that `ed` ends with."""
        covariances, spectra = _Covariances(np.shape(means), spread, modes), as_spectra(means, "endmembers")
        pixels, edges = pixels_to_learn_from(sample, spectra), spectra - spectra.mean(axis=0)
        few = pixels[:: len(pixels) // PIXELS_FOR_MIXTURES + 1] if len(pixels) else spectra
        even = np.full(len(spectra), 1 / len(spectra))
        misfit = WhiteMisfit.of(spectra, covariances.axes, np.sqrt(covariances.white.mean(axis=0)))
        level = WhiteLevel(0 * even, 1.0, 1.0)
        fractions = WeightedFit(spectra, covariances.weigh(edges, even, level)).fractions(few)
        if misfit.freedom >= FEWEST_BANDS and len(few) >= FEWEST_PIXELS:
            level = WhiteLevel.of(fractions**2, misfit.of_pixels(few))
        mixtures, centre = centres_of(fractions, MIXTURES), likeliest_centre(fractions, STEEPNESS)
        squares = np.vstack([mixtures**2, np.mean(fractions**2, axis=0)]) + LEAST_FRACTION**2
        weighted = np.array([covariances.weigh(edges, each, level) for each in squares])
        return cls(spectra, weighted, 0 * even, mixtures, centre, misfit, level)._with_limits_from(pixels)

    def describes(self, sample: Floats) -> bool:
        """False for pixels that the distributions were not learnt on, and do not fit, such as smoothed ones."""
        few = sample[:: len(sample) // PIXELS_FOR_MIXTURES + 1]
        if self.misfit.freedom < FEWEST_BANDS or len(few) < FEWEST_PIXELS:
            return True
        misfits, mixtures = self.misfit.vectors_of(few), np.linalg.qr(self(few).fractions)[0]
        shared = np.sum((mixtures.T @ misfits) ** 2) - np.sum(misfits**2) * len(self.spectra) / len(few)
        return bool(shared <= MOST_SHARED * max(float(np.sum(misfits**2)), 0.01 * misfits.size))

    @cached_property
    def _slopes_and_pulls(self) -> tuple[Floats, Floats]:
        slopes, weights, _ = self.level.linearised(self.mixtures, 0.0)
        return slopes, weights[:, None] * slopes

    @cached_property
    def _fits(self) -> list[WeightedFit]:
        # The prior's logarithm is a parabola, to within a hundredth of itself.
        pull = 2 * STEEPNESS / (len(self.spectra) * STEEPNESS + 1)
        prior, fits = (pull * np.eye(len(self.spectra)), pull * self.centre), []
        cells = zip(self.mixtures, self.weighted_edges[:-1], *self._slopes_and_pulls, strict=True)
        for mixture, weighted, slope, pulled in cells:
            # The determinant of the Gaussian makes the size of a pixel's misfit one more measurement.
            measured = np.outer(slope, pulled)
            fits.append(WeightedFit(self.spectra, weighted, prior[0] + measured, prior[1] + measured @ mixture))
        return [*fits, WeightedFit(self.spectra, self.weighted_edges[-1], *prior)]

    def _detection_limits(self, seen: Seen) -> Floats:
        """Only rare materials have one, since the rest gain nothing by it."""
        limits = super()._detection_limits(seen)
        return limits * (self._pooled(seen, 0 * limits).mean(axis=0) < RARE_SHARE)

    def _averaged(self, seen: Seen, limits: Floats | None) -> Floats:
        fractions, misfits = self._pooled(seen, limits), self.misfit.of_pixels(seen.pixels)
        misfits[seen.missing] = 0
        cells, pulls = nearest(fractions, self.mixtures), self._slopes_and_pulls[1]
        surprises = self.level.linearised(self.mixtures[cells], misfits)[2]
        for cell, some, linear in self._linear_terms(seen, np.arange(len(self._fits))[:, None] == cells):
            fractions[some] = self._fits[cell].solve(linear + np.outer(surprises[some], pulls[cell]), limits)
        return fractions


class _Covariances:
    """Each endmember's covariance, as a white part and a part along axes that all share."""

    def __init__(self, shape: tuple[int, ...], spread: ArrayLike, modes: Sequence[ArrayLike]) -> None:
        deviations = as_spectra(spread, "deviations")
        if deviations.shape != shape or len(modes) != len(deviations):
            raise InputError("Each mean needs a deviation at every band, and its modes, of which there may be none.")
        shapes = [np.reshape(each, (-1, deviations.shape[1])).astype(np.float64) for each in modes]
        white = deviations**2 - [np.sum(each**2, axis=0) for each in shapes]
        self.white = np.maximum(white, LEAST_WHITE * (np.mean(deviations**2) or 1))
        _, strengths, axes = np.linalg.svd(np.vstack([*shapes, 0 * white[:1]]), full_matrices=False)
        self.axes = axes[strengths > 1e-6 * strengths[0]]
        self._shared = np.array([(along := each @ self.axes.T).T @ along for each in shapes])

    def weigh(self, vectors: Floats, squares: Floats, level: WhiteLevel) -> Floats:
        """Times the inverse of the covariance at these squared fractions, by Woodbury's identity."""
        white = squares @ self.white / squares.sum()
        white *= level.at(squares) / (squares @ level.when_pure / squares.sum())
        shared = np.tensordot(squares, self._shared, 1)
        scaled = self.axes / white
        within = np.linalg.solve(np.eye(len(shared)) + shared @ (scaled @ self.axes.T), shared @ (scaled @ vectors.T))
        return vectors / white - within.T @ scaled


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
