"""The parts of a map that are sampled apart, and means over them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from algorithms.arrays import Floats, Integers


@dataclass(frozen=True, eq=False)
class Strata:
    """What the whole map says of each stratum. None is empty."""

    pixels: Integers
    means: Floats
    """(strata, classes): the mean mapped fractions."""
    squares: Floats
    """The means of their squares."""

    @cached_property
    def weights(self) -> Floats:
        """Each one's share of the map."""
        return self.pixels / self.pixels.sum()

    @property
    def mapped_shares(self) -> Floats:
        return self.weights @ self.means

    def pooled(self) -> "Strata":
        """Join them all, for a simple random sample."""
        return Strata(self.pixels.sum(keepdims=True), self.mapped_shares[None], (self.weights @ self.squares)[None])

    def of_classes(self, some: Integers) -> "Strata":
        return Strata(self.pixels, self.means[:, some], self.squares[:, some])


@dataclass(frozen=True, eq=False)
class StratifiedSample:
    """Places that were drawn at random within strata. Values at them are (places, any)."""

    strata: Strata
    stratum_of: Integers
    """Of each place. Every stratum has at least one."""

    @cached_property
    def sizes(self) -> Integers:
        return np.bincount(self.stratum_of, minlength=len(self.strata.pixels))

    @cached_property
    def steps(self) -> Floats:
        """The share of the map that one place of each stratum stands for."""
        return self.strata.weights / self.sizes

    def mean(self, values: Floats) -> Floats:
        """Estimate the mean over the map."""
        return self.steps[self.stratum_of] @ values

    def deviations(self, values: Floats) -> Floats:
        """Take from each value the mean of its stratum."""
        sums = np.zeros((len(self.sizes), values.shape[1]))
        np.add.at(sums, self.stratum_of, values)
        return values - (sums / self.sizes[:, None])[self.stratum_of]

    def covariance(self, first: Floats, second: Floats) -> Floats:
        """Estimate that of the two estimated means, for each column. A stratum with one place adds nothing."""
        each = self.steps**2 * self.sizes / np.maximum(self.sizes - 1, 1)
        return each[self.stratum_of] @ (self.deviations(first) * self.deviations(second))

    def third_moment(self, values: Floats) -> Floats:
        """Estimate that of the estimated mean, which says how lopsided its errors are."""
        return self.steps[self.stratum_of] ** 3 @ self.deviations(values) ** 3

    def step_among(self, amounts: Floats, squares: Floats) -> Floats:
        """Give the usual move of an estimate when one place loses an amount.

        The amounts and their squares are the (strata, any) means over the map.
        """
        weights = self.strata.weights
        return (weights * self.steps) @ squares / np.maximum(weights @ amounts, 1e-300)
