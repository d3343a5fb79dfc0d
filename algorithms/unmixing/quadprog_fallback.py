"""The per-pixel problem solved by quadprog: slow, independent of the kernel, and its fallback."""

import numpy as np

from algorithms.arrays import Floats

RIDGES = (0.0, 1e-12, 1e-10, 1e-8, 1e-6)


def solve_with_quadprog(gram: Floats, linear: Floats, *, sum_to_one: bool) -> Floats:
    """Minimise ½pᵀGp − bᵀp over p ≥ 0 for one pixel. `gram` has a diagonal of about 1.

    quadprog needs a positive definite matrix, so a singular one gets the smallest ridge that works.
    """
    import quadprog

    count = len(gram)
    identity = np.eye(count)
    constraints = np.column_stack([np.ones(count), identity]) if sum_to_one else identity
    bounds = np.zeros(constraints.shape[1])
    bounds[0] = float(sum_to_one)
    singular = np.linalg.eigvalsh(gram)[0] < RIDGES[1]
    for ridge in RIDGES[int(singular) :]:
        try:
            solution = quadprog.solve_qp(gram + ridge * identity, linear, constraints, bounds, int(sum_to_one))
        except ValueError:
            continue
        fractions = np.maximum(solution[0], 0)
        return fractions / fractions.sum() if sum_to_one else fractions
    return np.full(count, np.nan)
