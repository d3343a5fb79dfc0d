"""How the white part of a pixel's misfit depends on its fractions, and so what it says of them."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from algorithms.arrays import Floats
from algorithms.frozen_arrays import Axes, FrozenArrays
from algorithms.noise import fit_variances

QUIETEST, STEADIEST = 1e-3, 0.02
FARTHEST = 4.0
"""In deviations. A larger surprise is a material that was missed, and says no more."""


@dataclass(frozen=True, eq=False)
class WhiteLevel(FrozenArrays):
    """Each band varies by `noise` + Σ fraction² × `variances`. Misfits are mean squares, in units near the noise."""

    variances: Annotated[Floats, Axes("endmembers")]
    noise: float
    scatter: float
    """Of a pixel's RMS misfit about what is expected of it, as a share of that."""

    @classmethod
    def of(cls, squares: Floats, misfits: Floats) -> "WhiteLevel":
        """From (N, count) squared fractions."""
        fitted = fit_variances(np.column_stack([squares, np.ones(len(squares))]), misfits)
        variances, noise = fitted[:-1], max(float(fitted[-1]), QUIETEST)
        return cls(variances, noise, max(float(np.sqrt(misfits / (squares @ variances + noise)).std()), STEADIEST))

    @property
    def when_pure(self) -> Floats:
        return self.variances + self.noise

    def at(self, squares: Floats) -> Floats:
        return squares @ self.variances + self.noise

    def linearised(self, fractions: Floats, misfits: Floats | float) -> tuple[Floats, Floats, Floats]:
        """The RMS misfit as a measurement near these fractions: its slopes, its weight, and how much it surprises."""
        expected = np.sqrt(self.at(fractions**2))
        deviation = self.scatter * expected
        surprises = np.clip(np.sqrt(misfits) - expected, -FARTHEST * deviation, FARTHEST * deviation)
        return fractions * self.variances / expected[..., None], 1 / deviation**2, surprises
