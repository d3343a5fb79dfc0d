"""Constrained unmixing of a few endmembers, whose faces are few enough to be solved beforehand."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from algorithms.arrays import Floats
from algorithms.unmixing.quadratic import QuadraticSolver

MOST_ENDMEMBERS = 8
WORST_CONDITION = 1e6
SINGULAR, TIE_BREAK, FIRST_COME = 1e-12, 1e-8, 1e-6
"""As shares of the Gram matrix's mean diagonal, and for the last, of the second."""
PIXELS_PER_FACE = 16
"""For fewer, working out the faces would take longer than it saves."""


@dataclass(frozen=True, eq=False)
class Faces:
    """For each subset of the endmembers, an affine map of a pixel's products with them.

    It gives the best fractions of those in the subset, and for the others how much the misfit would rise if they
    entered. The subset at which all of these are non-negative is the answer.
    """

    maps: Floats
    """(2 ** count, count, count + 1), with the offset last. Bit i of the first index is endmember i."""

    @classmethod
    def of(cls, gram: Floats, *, sum_to_one: bool) -> "Faces | None":
        """None if there are too many endmembers, or if they are nearly dependent."""
        count, scale = len(gram), float(gram.diagonal().mean())
        if count > MOST_ENDMEMBERS or not 0 < scale < np.inf:
            return None
        definite = gram / scale + sum_to_one / count
        if np.linalg.cond(definite) > WORST_CONDITION:
            return None
        inside = np.arange(2**count)[:, None] >> np.arange(count) & 1
        pairs, identity = inside[:, :, None] * inside[:, None], np.eye(count)
        inverses = np.linalg.inv(np.where(pairs, definite, identity)) * pairs
        # The right-hand side is b − λ, as a function of (b, 1).
        sides = np.tile(np.eye(count, count + 1) / scale, (2**count, 1, 1))
        if sum_to_one:
            sums = inverses[1:].sum(axis=1)
            multiplier = np.column_stack([sums / scale, -np.ones(len(sums))]) / sums.sum(axis=1, keepdims=True)
            sides[1:] -= multiplier[:, None]
            sides[0] = np.nan
        fractions = inverses @ sides
        maps = np.where(inside[:, :, None], fractions, definite @ fractions - sides)
        return cls(maps)

    def solve(self, linear: Floats, limits: Floats) -> Floats:
        """NaN for a pixel that it cannot settle."""
        from algorithms.unmixing.few_endmembers_kernel import solve_on_faces

        fractions = np.empty(linear.shape)
        solve_on_faces(linear, self.maps, limits, fractions)
        return fractions


class PixelSolver:
    """As `QuadraticSolver`, for a Gram matrix that many pixels will share."""

    def __init__(self, gram: Floats, *, sum_to_one: bool = True) -> None:
        self._gram, self._sum_to_one = gram, sum_to_one
        self._general = QuadraticSolver(gram, sum_to_one=sum_to_one)

    @cached_property
    def _faces(self) -> Faces | None:
        return Faces.of(self._gram, sum_to_one=self._sum_to_one)

    @cached_property
    def _costs(self) -> Floats:
        """Where many mixtures fit equally well, these pick the one whose spectra are most like each other.

        That is the pixel's cell of the Delaunay triangulation. Without them, rounding would choose, and so the tiling.
        """
        squares, count = self._gram.diagonal(), len(self._gram)
        if np.linalg.eigvalsh(self._gram + self._sum_to_one * squares.mean() / count)[0] > SINGULAR * squares.mean():
            return np.zeros(count)
        costs = squares if self._sum_to_one else np.sqrt(squares * squares.mean())
        # Of two spectra that are the same, the first is taken.
        return TIE_BREAK * (costs + FIRST_COME * squares.mean() * np.arange(count))

    def solve(self, linear: Floats, limits: Floats | None = None) -> Floats:
        """A fraction that is under its limit, and is not its pixel's largest, is left out."""
        limits = np.zeros(len(self._gram)) if limits is None else limits
        if len(linear) < PIXELS_PER_FACE * 2 ** min(len(self._gram), MOST_ENDMEMBERS) or self._faces is None:
            return self._in_general(linear, limits)
        fractions = self._faces.solve(linear, limits)
        if len(left := np.flatnonzero(np.isnan(fractions[:, 0]))):
            fractions[left] = self._in_general(linear[left], limits)
        return fractions

    def _in_general(self, linear: Floats, limits: Floats) -> Floats:
        fractions = self._general.solve(linear := linear - self._costs)
        if not limits.any():
            return fractions
        undetected = (fractions < limits) & (fractions < fractions.max(axis=1, keepdims=True))
        if len(again := np.flatnonzero((undetected & (fractions > 0)).any(axis=1))):
            prohibitive = 2 * (np.abs(linear[again]).max(axis=1, keepdims=True) + np.abs(self._gram).max())
            fractions[again] = self._general.solve(linear[again] - prohibitive * undetected[again], fractions[again])
        return fractions
