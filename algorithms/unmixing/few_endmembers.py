"""Constrained unmixing of a few endmembers, whose faces are few enough to be solved beforehand."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats

MOST_ENDMEMBERS = 8
WORST_CONDITION = 1e6


@dataclass(frozen=True, eq=False)
class Faces:
    """For each subset of the endmembers, an affine map of a pixel's products with them.

    It gives the best fractions of those in the subset, and for the others how much the misfit would rise if they
    entered. The subset at which all of these are non-negative is the answer.
    """

    origin: Floats
    basis: Floats
    """With rows of zeros up to a multiple of four."""
    gram: Floats
    maps: Floats
    """(2 ** count, count, count + 1), with the offset last. Bit i of the first index is endmember i."""

    @classmethod
    def of(cls, origin: Floats, basis: Floats, *, sum_to_one: bool) -> "Faces | None":
        """None if there are too many endmembers, or if they are nearly dependent."""
        count, gram = len(basis), basis @ basis.T
        scale = float(gram.diagonal().mean())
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
        return cls(origin, np.pad(basis, ((0, -count % 4), (0, 0))), gram, maps)

    def solve(self, pixels: Floats, fractions: Floats, residual: Floats) -> None:
        """In place. A pixel that it cannot settle, or that has no data, gets a residual of NaN."""
        from algorithms.unmixing.few_endmembers_kernel import solve_on_faces

        values = np.ascontiguousarray(pixels, np.float32 if pixels.dtype == np.float32 else np.float64)
        solve_on_faces(values, self.origin, self.basis, self.gram, self.maps, fractions, residual)
