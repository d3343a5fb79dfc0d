"""The density of Dirichlet fractions near one face of their simplex, once noise has blurred it."""

from functools import cache
from math import lgamma

import numpy as np

from algorithms.arrays import Floats, Integers

CONCENTRATIONS = np.array([0.003, 0.02, 0.07, 0.15, 0.25, 0.35, 0.5, 0.7, 1.0])
"""The choices of α for each face. The smallest suit a material that is absent from most pixels."""
OUTSIDE, INSIDE, STEP = -4.0, 12.0, 0.02
"""The tabulated distances from a face, in noise deviations. Beyond OUTSIDE a stray pixel pulls no harder."""
TERMS = 320


def likeliest_concentrations(depths: Floats, log_widths: Floats, weights: Floats) -> Integers:
    """Each face's place in `CONCENTRATIONS`, from (faces, N) depths in noise deviations, and weights that sum to 1."""
    fits = np.column_stack(
        [
            log_face_density(depths, choice)[0] @ weights + (alpha - 1) * log_widths - lgamma(alpha)
            for choice, alpha in enumerate(CONCENTRATIONS)
        ]
    )
    choices = np.full(len(depths), len(CONCENTRATIONS) // 2)
    for face in [*range(len(depths))] * 4:
        others = CONCENTRATIONS[choices].sum() - CONCENTRATIONS[choices[face]]
        choices[face] = np.argmax(fits[face] + [lgamma(others + alpha) for alpha in CONCENTRATIONS])
    return choices


def log_face_density(depths: Floats, choices: Integers | int) -> tuple[Floats, Floats]:
    """The log of t^(α − 1) for t > 0, blurred by unit noise, and its slope. Each row has its choice of α."""
    values, slopes, bends = _tables()
    rows = np.reshape(choices, (-1, 1))
    position = np.clip(depths, OUTSIDE, INSIDE) - OUTSIDE
    cells = (position / STEP).astype(np.intp)
    position -= cells * STEP
    cells += rows * values.shape[1]
    start = slopes.take(cells)
    slope = start + bends.take(cells) * position
    inward = np.maximum(depths, INSIDE) / INSIDE
    density = values.take(cells) + (start + slope) / 2 * position + slopes[rows, 0] * np.minimum(depths - OUTSIDE, 0)
    return density + slopes[rows, -1] * INSIDE * np.log(inward), slope / inward


@cache
def _tables() -> tuple[Floats, Floats, Floats]:
    """Values, slopes and curvatures that agree with each other exactly, so that the optimiser sees no kinks."""
    depths, terms = OUTSIDE + STEP * np.arange(round((INSIDE - OUTSIDE) / STEP) + 1), np.arange(TERMS)
    # The density is φ(d) Σ mₙ dⁿ / n!, where mₙ is the integral of t^(α + n − 1) exp(−t² / 2).
    halves = (CONCENTRATIONS[:, None] + terms) / 2
    logs = (halves - 1) * np.log(2) + np.vectorize(lgamma)(halves) - np.vectorize(lgamma)(terms + 1)
    factors, powers = np.exp(logs + terms * np.log(INSIDE)), np.vander(depths / INSIDE, TERMS, increasing=True).T
    sums = factors @ powers
    slopes = (factors * terms / INSIDE)[:, 1:] @ powers[:-1] / sums - depths
    first = np.log(sums[:, :1]) - OUTSIDE**2 / 2 - 0.5 * np.log(2 * np.pi)
    rises = np.pad((slopes[:, 1:] + slopes[:, :-1]) * STEP / 2, ((0, 0), (1, 0)))
    return first + rises.cumsum(axis=1), slopes, np.pad(np.diff(slopes) / STEP, ((0, 0), (0, 1)))
