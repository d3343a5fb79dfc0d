"""How far fractions and shares may be out, judged by a method's errors in its trial."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from algorithms.arrays import Floats
from algorithms.frozen_arrays import Axes, FrozenArrays
from algorithms.unmixing.classes.trials import Trial

KNOTS = np.array([0, 0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95, 1])
NEAREST = 80
"""The mixtures with the most similar fraction, from whose errors a range is taken."""
SHARE_ERRORS = 0.7
"""Half of a share's 90% range, in RMS errors of a pixel. It is set on scenes whose cover is known."""

FOREIGN_ALLOWANCE = 1.6
"""Errors are this many times those of a trial where the examples come from another sensor or day. Set likewise."""


@dataclass(frozen=True, eq=False)
class TrialRanges(FrozenArrays):
    widths: Annotated[Floats, Axes("materials", "any")]
    """(classes, knots): the error that nine mixtures in ten stayed within."""
    errors: Annotated[Floats, Axes("materials")]
    """The RMS for each class."""
    usual_residual: float
    source: Literal["trial"] = "trial"

    @classmethod
    def of(cls, trial: Trial, allowance: float, usual_residual: float) -> "TrialRanges":
        errors = allowance * np.abs(trial.found - trial.truth).T
        if trial.truth.size == 0:
            return cls(np.ones((len(errors), len(KNOTS))), np.ones(len(errors)), usual_residual)
        # Rounded, so that all the fractions of exactly 0 or 1 tie.
        distances = np.abs(trial.found.T[:, None] - KNOTS[:, None]).round(9)
        near = distances <= np.sort(distances, axis=2)[:, :, :NEAREST][:, :, -1:]
        widths = np.nanquantile(np.where(near, errors[:, None], np.nan), 0.9, axis=2)
        return cls(widths, np.sqrt(np.mean(errors**2, axis=1)), usual_residual)

    def with_errors_at(self, truth: Floats, found: Floats) -> "TrialRanges":
        """Take the ranges of each class that some plots record from its errors there. Others have NaN as `truth`."""
        widths, errors = self.widths.copy(), self.errors.copy()
        for at, known in enumerate(np.isfinite(truth).T):
            if known.any():
                own = TrialRanges.of(Trial(truth[known, at, None], found[known, at, None]), 1, 0)
                widths[at], errors[at] = own.widths[0], own.errors[0]
        return TrialRanges(widths, errors, self.usual_residual)

    def of_pixels(self, fractions: Floats, residual: Floats) -> Floats:
        """Half the width of a 90% range about each of (N, classes) fractions. An unusual misfit widens it."""
        misfit = np.sqrt(0.5 + 0.5 * np.maximum(residual / (self.usual_residual or np.inf), 1) ** 2)
        widths = [np.interp(column, KNOTS, each) for column, each in zip(fractions.T, self.widths, strict=True)]
        return np.minimum(np.column_stack(widths) * misfit[:, None], 1)

    def of_shares(self, shares: Floats, presence: Floats) -> Floats:
        """(classes, 2). `presence` is the share of the pixels that hold any of each."""
        widths = SHARE_ERRORS * self.errors * np.sqrt(presence)
        return np.clip(shares[:, None] + widths[:, None] * [-1, 1], 0, 1)
