"""The compiled per-pixel solver: a primal active-set method on an LDLᵀ factor of the support.

Minimises ½pᵀGp − bᵀp over p ≥ 0, with or without Σp = 1. G may be singular: the support is kept
independent, and a dependent endmember enters by trading places with one that is already there.
"""

import numpy as np

from algorithms.arrays import Floats, Mask
from algorithms.compiling import kernel

# All three are relative to a Gram matrix whose diagonal is about 1.
DEPENDENT_PIVOT = 1e-13
ENTERING_GRADIENT = 2e-15
CERTIFIED_GRADIENT = 1e-11


@kernel(
    "void(float64[:, ::1], float64[:, ::1], boolean, float64[:, ::1], boolean[::1])",
    error_model="numpy",
    fastmath={"contract", "reassoc", "nsz"},
)
def solve_pixels(gram: Floats, linear: Floats, sum_to_one: bool, fractions: Floats, certified: Mask) -> None:
    """Solve one problem for each row of `linear`, in place.

    `fractions` holds a guess on entry, which need not be feasible. `certified` is set where the answer meets
    the optimality conditions. With `sum_to_one`, `gram` must include a positive multiple of 11ᵀ, which changes
    no answer and makes every affinely independent support positive definite.

    This is one function because numba counts references on every array that it passes to a helper,
    which would cost more than the arithmetic.
    """
    count = gram.shape[0]
    support = np.empty(count + 1, np.uint64)
    current = np.empty(count + 1)  # a feasible point, in support order
    target = np.empty(count + 1)  # the minimiser on the support, ignoring signs
    lower = np.empty((count + 1, count + 1))
    inverse_pivot = np.empty(count + 1)
    forward_linear = np.empty(count + 1)
    forward_ones = np.empty(count + 1)
    row = np.empty(count + 1)
    descent = np.empty(count)

    for pixel in range(linear.shape[0]):
        # Largest first: those most likely to leave come last, where leaving costs little refactoring.
        size = 0
        highest, likeliest = -np.inf, 0
        for member in range(count):
            if linear[pixel, member] > highest:
                highest, likeliest = linear[pixel, member], member
            guess = fractions[pixel, member]
            fractions[pixel, member] = 0.0
            if guess > 0.0:
                at = size
                while at > 0 and current[at - 1] < guess:
                    current[at] = current[at - 1]
                    support[at] = support[at - 1]
                    at -= 1
                current[at] = guess
                support[at] = member
                size += 1
        # Under Σp = 1 a constant added to b changes nothing, but a large one would swallow the digits.
        level = highest if sum_to_one else 0.0
        magnitude = max(highest - level, 1.0)

        factored = 0
        feasible = False
        certified[pixel] = False
        for _ in range(10 * count + 30):
            if size == 0 and sum_to_one:
                support[0] = likeliest
                size = 1
            dependent = False
            while factored < size:
                new = support[factored]
                pivot = gram[new, new]
                linear_term = linear[pixel, new] - level
                ones_term = 1.0
                for i in range(factored):
                    entry = gram[new, support[i]]
                    for k in range(i):
                        entry -= lower[i, k] * row[k]
                    row[i] = entry
                    multiplier = entry * inverse_pivot[i]
                    lower[factored, i] = multiplier
                    pivot -= multiplier * entry
                    linear_term -= multiplier * forward_linear[i]
                    ones_term -= multiplier * forward_ones[i]
                if pivot > DEPENDENT_PIVOT * gram[new, new]:
                    inverse_pivot[factored] = 1.0 / pivot
                    forward_linear[factored] = linear_term
                    forward_ones[factored] = ones_term
                    factored += 1
                elif feasible:
                    dependent = True
                    break
                else:
                    size -= 1
                    for i in range(factored, size):
                        support[i] = support[i + 1]

            shift = 0.0  # the multiplier of Σp = 1
            if dependent:
                for i in range(factored):
                    target[i] = -lower[factored, i]
            else:
                if sum_to_one:
                    shortfall, weight = 1.0, 0.0
                    for i in range(size):
                        scaled_ones = forward_ones[i] * inverse_pivot[i]
                        shortfall -= scaled_ones * forward_linear[i]
                        weight += scaled_ones * forward_ones[i]
                    shift = shortfall / weight
                for i in range(size):
                    target[i] = (forward_linear[i] + shift * forward_ones[i]) * inverse_pivot[i]
            smallest = 1.0
            for i in range(factored - 1, -1, -1):
                value = target[i]
                smallest = min(smallest, value)
                for k in range(i):
                    target[k] -= lower[i, k] * value

            if dependent or smallest <= 0.0:
                if feasible:
                    # Walk until a fraction reaches zero: toward the target, or along the flat direction.
                    if dependent:
                        target[factored] = 1.0
                        for i in range(factored + 1, size):
                            target[i] = 0.0
                    else:
                        for i in range(size):
                            target[i] -= current[i]
                    step, leaving = np.inf, -1
                    for i in range(size):
                        if target[i] < 0.0 and current[i] < -step * target[i]:
                            step, leaving = -current[i] / target[i], i
                    if leaving < 0:
                        break
                    for i in range(size):
                        target[i] = current[i] + step * target[i]
                    target[leaving] = 0.0
                # Before the first feasible point there is nothing to preserve, so all negatives go at once.
                kept = 0
                for i in range(size):
                    if target[i] > 0.0:
                        support[kept] = support[i]
                        current[kept] = target[i]
                        kept += 1
                    else:
                        factored = min(factored, kept)
                size = kept
                continue

            feasible = True
            for member in range(count):
                descent[member] = linear[pixel, member] - level
            for member in range(count):
                descent[member] += shift
            for i in range(size):
                value = target[i]
                current[i] = value
                present = support[i]
                for member in range(count):
                    descent[member] -= gram[present, member] * value
            rounding = 0.0
            for i in range(size):
                rounding = max(rounding, abs(descent[support[i]]))
            steepest, entering = ENTERING_GRADIENT * magnitude + 2.0 * rounding, -1
            for member in range(count):
                if descent[member] > steepest:
                    steepest, entering = descent[member], member
            if entering < 0:
                certified[pixel] = rounding <= CERTIFIED_GRADIENT * magnitude
                break
            support[size] = entering
            current[size] = 0.0
            size += 1

        for i in range(size):
            fractions[pixel, support[i]] = current[i]
