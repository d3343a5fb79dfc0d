"""Many small quadratic programs that share one Gram matrix."""

import numpy as np

from algorithms.arrays import Floats
from algorithms.parallel import for_chunks
from algorithms.unmixing.quadprog_fallback import solve_with_quadprog

GUESS_RIDGE = 1e-9


class QuadraticSolver:
    """Minimises ½pᵀGp − bᵀp over p ≥ 0, and by default Σp = 1, for many b.

    G is (M, M), positive semi-definite, and may be singular. A per-endmember cost, such as SPICE's,
    is subtracted from b.
    """

    def __init__(self, gram: Floats, *, sum_to_one: bool = True) -> None:
        self._sum_to_one = sum_to_one
        self._scale = 1 / (float(gram.diagonal().mean()) or 1.0)
        self._gram = np.ascontiguousarray(gram * self._scale + (1 / len(gram) if sum_to_one else 0), np.float64)

    def solve(self, linear: Floats, guess: Floats | None = None) -> Floats:
        """The (N, M) solutions for the rows of `linear`. A `guess`, such as the last answer, only saves time."""
        from algorithms.unmixing.quadratic_kernel import solve_pixels

        fractions = np.empty(linear.shape) if guess is None else np.array(guess, np.float64, order="C")
        unsigned = self._unsigned_solution() if guess is None else None

        def solve_chunk(chunk: slice) -> None:
            scaled = np.multiply(linear[chunk], self._scale, dtype=np.float64, order="C")
            answers = fractions[chunk]
            if unsigned is not None:
                np.matmul(scaled, unsigned[0], out=answers)
                answers += unsigned[1]
            certified = np.empty(len(scaled), np.bool_)
            solve_pixels(self._gram, scaled, self._sum_to_one, answers, certified)
            for pixel in np.flatnonzero(~certified):
                answers[pixel] = solve_with_quadprog(self._gram, scaled[pixel], sum_to_one=self._sum_to_one)

        for_chunks(solve_chunk, len(linear), smallest=1024, largest=16384)
        return fractions

    def _unsigned_solution(self) -> tuple[Floats, Floats]:
        """The affine map from b to the minimiser that ignores p ≥ 0: its positive part is a good first support."""
        inverse = np.linalg.inv(self._gram + GUESS_RIDGE * np.eye(len(self._gram)))
        if not self._sum_to_one:
            return inverse, np.zeros(len(inverse))
        sums = inverse.sum(axis=0)
        offset = sums / sums.sum()
        return inverse - np.outer(sums, offset), offset
