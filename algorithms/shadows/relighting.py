"""Restores the sunlight of pixels in a cast shadow, each from its own spectrum alone."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated

import numpy as np

from algorithms.arrays import Floats, has_data, squared_norms
from algorithms.clustering import k_means
from algorithms.frozen_arrays import Axes, FrozenArrays

BINS = 20
"""Bands are averaged into this many. Light varies smoothly, so more would add only noise."""
FLOOR = 0.01
"""Of a pixel's mean: the least value whose logarithm is taken, since noise takes dark bands below zero."""
KINDS, PIXELS_CLUSTERED = 10, 3000
"""Clusters of common ground, which are more than most scenes have materials. Rare ground may add as many."""
LEAST_SPREAD = 0.01
"""Of ground in any direction, as a share of the signal: about the error of a measured shadow ratio."""
FREEDOM = 10
"""Of each kind's Student distribution. Its long tails keep a rare material from being explained as half shade."""
STEPS, SHARE_IN_PENUMBRA = 32, 0.05
"""How many depths of shade are tried, and the prior of all but none and full."""


def binning(bands: int) -> Floats:
    """Make the (bands, bins) matrix that averages neighbouring bands."""
    members = np.eye(bins := min(bands, BINS))[np.arange(bands) * bins // bands]
    return members / members.sum(axis=0)


def log_bins(pixels: Floats) -> Floats:
    """Take the logarithm of binned (N, bands) pixels, in which a change of light is the same shift for any ground."""
    with np.errstate(all="ignore"):
        binned = pixels @ binning(pixels.shape[1])
        return np.log(np.maximum(binned, FLOOR * abs(binned).mean(axis=1, keepdims=True)))


def whitening(deviations: Floats, least_spread: float = LEAST_SPREAD) -> Floats:
    """Make the matrix that gives (N, bins) deviations like these a variance of at most 1 in every direction."""
    variances, axes = np.linalg.eigh(deviations.T @ deviations / len(deviations))
    return axes / np.sqrt(np.maximum(variances, 0) + least_spread**2)


@dataclass(frozen=True, eq=False)
class Relighting(FrozenArrays):
    """A shadow's ratio R, and what the ground looks like in the sun.

    A pixel that has lost the share s of the direct sun, its *shade*, is its sunlit spectrum times 1 − s(1 − R).
    Its shade is taken to be the one that makes that spectrum likeliest as ground.
    """

    ratio: Annotated[Floats, Axes("bands")]
    centres: Annotated[Floats, Axes("kinds of ground", "bins")]
    whitenings: Annotated[Floats, Axes("kinds of ground", "bins", "bins")]
    log_priors: Annotated[Floats, Axes("kinds of ground")]
    """The kinds of ground, in `log_bins`. Each prior includes its density's constant."""
    most_cost: float
    """That of the strangest pixel that it learnt from. A stranger one is new ground, and is left as it is."""
    most_shade: float
    """With more, a relit pixel is too noisy to map."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.centres.shape[1] != min(len(self.ratio), BINS) or not ((self.ratio > 0) & (self.ratio < 1)).all():
            raise ValueError("its ratio must lie between 0 and 1, and suit its bins")

    @classmethod
    def fit(cls, ratio: Floats, lit: Floats, shaded: Floats, most_shade: float) -> "Relighting":
        """Learn from (N, bands) pixels in full sun and in full shade."""
        points = np.vstack([log_bins(lit), log_bins(shaded) - log_bins(ratio[None])])
        known = has_data(points)
        kinds = _clusters((some := points[known])[:: (step := len(some) // PIXELS_CLUSTERED + 1)])
        spread = np.vstack([kind - kind.mean(axis=0) for kind in kinds])
        pixels, weights = np.vstack([lit, shaded]), [step] * len(kinds)
        shade = cls(ratio, *_densities(kinds, weights, spread), np.inf, most_shade).shade_of(pixels)
        # Rare ground has no cluster yet, which shows in that its light is misjudged.
        if (misjudged := known & (shade != (np.arange(len(pixels)) >= len(lit)))).any():
            rare = _clusters(points[misjudged])
            kinds, weights = kinds + rare, weights + [1] * len(rare)
        fitted = cls(ratio, *_densities(kinds, weights, spread), np.inf, most_shade)
        return replace(fitted, most_cost=float(fitted._costs(log_bins(pixels)[known]).min(axis=1).max()))

    def shade_of(self, pixels: Floats) -> Floats:
        """Give the shade of each of (N, bands) pixels, from 0 to 1. It is 0 for any that lacks a band."""
        points, shade = log_bins(pixels), np.zeros(len(pixels))
        costs = self._costs(points[known := has_data(points)])
        shade[known] = self._shades[costs.argmin(axis=1)] * (costs.min(axis=1) <= self.most_cost)
        return shade

    def relit(self, pixels: Floats, shade: Floats) -> Floats:
        """Give pixels as they would be in full sun, with NaN for those too dark to map. Lit ones stay as they are."""
        relit, some = pixels.copy(), np.flatnonzero(shade)
        relit[some] /= self.light(shade[some])
        relit[shade > self.most_shade] = np.nan
        return relit

    def light(self, shade: Floats) -> Floats:
        """Give the (N, bands) share of full sunlight that is left in so much shade."""
        return 1 - shade[:, None] * (1 - self.ratio)

    @cached_property
    def _shades(self) -> Floats:
        """From 0 to 1, in equal steps of the logarithm of brightness."""
        lost = 1 - np.geomspace(1, self.ratio.mean(), STEPS)
        return lost / lost[-1]

    def _costs(self, points: Floats) -> Floats:
        """The (N, shades) costs of the likeliest kinds. A density is a negative power of its cost."""
        shifts, costs = log_bins(self.light(self._shades)), np.full((len(points), STEPS), np.inf)
        priors = np.log(np.pad(np.full(STEPS - 2, SHARE_IN_PENUMBRA / STEPS), 1, constant_values=0.5))
        for centre, white, log_prior in zip(self.centres, self.whitenings, self.log_priors, strict=True):
            own, moved = (points - centre) @ white, shifts @ white
            distances = own @ (-2 * moved.T)
            distances += squared_norms(own)[:, None]
            distances += squared_norms(moved) + FREEDOM
            distances *= np.exp(-2 * (log_prior + priors) / (FREEDOM + len(centre)))
            np.minimum(costs, distances, out=costs)
        return costs


def _clusters(points: Floats) -> list[Floats]:
    labels = k_means(points, KINDS, np.random.default_rng(0))
    return [points[labels == label] for label in range(labels.max() + 1)]


def _densities(kinds: list[Floats], weights: list[int], spread: Floats) -> tuple[Floats, Floats, Floats]:
    """Their centres, whitenings and log priors. A small one cannot show its own spread, so all borrow a little."""
    centres, borrowed = np.array([kind.mean(axis=0) for kind in kinds]), spread[:: len(spread) // BINS + 1]
    whitenings = np.array([whitening(np.vstack([kind - kind.mean(axis=0), borrowed])) for kind in kinds])
    sizes = np.multiply(weights, list(map(len, kinds)))
    return centres, whitenings, np.log(sizes) + np.linalg.slogdet(whitenings)[1]
