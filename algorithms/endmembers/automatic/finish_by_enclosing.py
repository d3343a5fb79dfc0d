"""The finish for scenes that are linear mixtures plus noise: the likeliest simplex around the data.

Fractions are modelled as Dirichlet, and each is blurred by the noise across its own face. Unlike a plain
smallest simplex, this lets noise spill over a face by just as much as it should, so no pixel need be pure.
"""

from dataclasses import dataclass, replace
from functools import cache
from math import lgamma

import numpy as np

from algorithms.arrays import Floats, Integers, Mask
from algorithms.interruption import stop_point

CONCENTRATIONS = np.array([0.003, 0.02, 0.07, 0.15, 0.25, 0.35, 0.5, 0.7, 1.0])
"""The choices of α for each face. The smallest suit a material that is absent from most pixels."""
OUTSIDE, INSIDE, STEP = -4.0, 12.0, 0.02
"""The tabulated distances from a face, in noise deviations. Beyond OUTSIDE a stray pixel pulls no harder."""
WIDEST_FACE = 0.12
"""Faces are treated one by one, which holds only while they are thin; unchecked, the simplex would collapse."""
STAGES = ((0.02, 1e-6), (0.002, 1e-6), (0.002, 1e-12))
"""The least blur and the tolerance of each. Sharp faces make a rugged objective, so they come last."""
ITERATIONS = 150
FIRST_STRIDE = 0.05


def enclose(points: Floats, weights: Floats, noise: Floats, start: Floats, locked: Mask | None = None) -> Floats:
    """(M, M − 1) vertices for (N, M − 1) `points`, given the noise's deviation along each axis."""
    weights = weights / weights.sum()
    spread = np.sqrt(weights @ (points - weights @ points) ** 2)
    corners = _homogeneous(start / spread)
    free = np.ones(len(start), bool) if locked is None else ~locked
    model = Model(_homogeneous(points / spread), weights, np.append((noise / spread) ** 2, 0))
    for blur, tolerance in STAGES:
        model = replace(model, blur=blur).with_best_concentrations(corners)
        corners = _optimised(model, corners, free, tolerance)
    return corners[:-1].T * spread


@dataclass(frozen=True, eq=False)
class Model:
    points: Floats
    """(M, N), homogeneous."""
    weights: Floats
    noise_variances: Floats
    blur: float = 0.0
    choices: Integers | int = 0
    """Each face's place in `CONCENTRATIONS`."""

    def cost(self, corners: Floats) -> tuple[float, Floats]:
        """The mean negative log-likelihood, and its gradient by the homogeneous `corners`."""
        faces, widths, easing, depths = self._measure(corners)
        alphas = CONCENTRATIONS[self.choices]
        density, slope = _log_face_density(depths, self.choices)
        likelihood = np.linalg.slogdet(faces)[1] + (alphas - 1) @ np.log(widths) + density.sum(axis=0) @ self.weights
        slope *= self.weights
        by_width = (alphas - 1 - np.einsum("ij,ij->i", slope, depths)) * (easing / widths) ** 2
        by_faces = (
            corners.T + slope @ self.points.T / widths[:, None] + by_width[:, None] * faces * self.noise_variances
        )
        return -float(likelihood), faces.T @ by_faces @ faces.T

    def with_best_concentrations(self, corners: Floats) -> "Model":
        _, widths, _, depths = self._measure(corners)
        fits = np.column_stack(
            [
                _log_face_density(depths, choice)[0] @ self.weights + (alpha - 1) * np.log(widths) - lgamma(alpha)
                for choice, alpha in enumerate(CONCENTRATIONS)
            ]
        )
        choices = np.full(len(corners), len(CONCENTRATIONS) // 2)
        for face in [*range(len(corners))] * 4:
            others = CONCENTRATIONS[choices].sum() - CONCENTRATIONS[choices[face]]
            choices[face] = np.argmax(fits[face] + [lgamma(others + alpha) for alpha in CONCENTRATIONS])
        return replace(self, choices=choices)

    def _measure(self, corners: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        faces = np.linalg.inv(corners)
        noisy = faces**2 @ self.noise_variances
        easing = 1 / (1 + noisy / WIDEST_FACE**2)
        widths = np.sqrt(noisy * easing + self.blur**2)
        return faces, widths, easing, faces @ self.points / widths[:, None]


def _homogeneous(points: Floats) -> Floats:
    return np.vstack([points.T, np.ones(len(points))])


def _optimised(model: Model, corners: Floats, free: Mask, tolerance: float) -> Floats:
    from scipy.optimize import minimize

    # Moves are measured along the simplex's own edges, which treats a rare material like a common one.
    edges = FIRST_STRIDE * (corners[:, :-1] - corners[:, -1:])

    def moved(moves: Floats) -> Floats:
        result = corners.copy()
        result[:, free] += edges @ moves.reshape(edges.shape[1], -1)
        return result

    def cost(moves: Floats) -> tuple[float, Floats]:
        stop_point()
        value, slope = model.cost(moved(moves))
        return value, (edges.T @ slope[:, free]).ravel()

    options = {"maxiter": ITERATIONS, "ftol": tolerance, "gtol": 0, "maxcor": 30}
    return moved(minimize(cost, np.zeros(edges.shape[1] * free.sum()), jac=True, method="L-BFGS-B", options=options).x)


def _log_face_density(depths: Floats, choices: Integers | int) -> tuple[Floats, Floats]:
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
    from scipy.special import gammaln, pbdv

    depths, alphas = OUTSIDE + STEP * np.arange(round((INSIDE - OUTSIDE) / STEP) + 1), CONCENTRATIONS[:, None]
    cylinder, derivative = pbdv(-alphas, -depths)
    slopes = -depths / 2 - derivative / cylinder
    first = gammaln(alphas) - OUTSIDE**2 / 4 + np.log(cylinder[:, :1]) - 0.5 * np.log(2 * np.pi)
    rises = np.pad((slopes[:, 1:] + slopes[:, :-1]) * STEP / 2, ((0, 0), (1, 0)))
    return first + rises.cumsum(axis=1), slopes, np.pad(np.diff(slopes) / STEP, ((0, 0), (0, 1)))
