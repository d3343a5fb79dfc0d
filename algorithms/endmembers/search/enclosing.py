"""The finish for scenes that are linear mixtures plus noise: the likeliest simplex around the data.

Fractions are modelled as Dirichlet, and each is blurred by the noise across its own face. Unlike a plain
smallest simplex, this lets noise spill over a face by just as much as it should, so no pixel need be pure.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from algorithms.arrays import Floats, Integers, Mask
from algorithms.endmembers.face_density import CONCENTRATIONS, likeliest_concentrations, log_face_density
from algorithms.endmembers.search.tuning import Tuning
from algorithms.interruption import stop_point
from algorithms.minimising import minimised

STAGES = ((0.02, 1e-5, 40), (0.002, 1e-6, 150), (0.002, 1e-10, 150))
"""The least blur, tolerance and most iterations of each. Sharp faces make a rugged objective, so they come last."""
FIRST_STRIDE = 0.05


def enclosing(points: Floats, weights: Floats, noise: Floats, start: Floats, locked: Mask) -> Iterator[Floats]:
    """Ever better (M, M − 1) vertices for (N, M − 1) `points`, given the noise's deviation along each axis."""
    weights = weights / weights.sum()
    spread = np.sqrt(weights @ (points - weights @ points) ** 2)
    corners = _homogeneous(start / spread)
    model = Model(_homogeneous(points / spread), weights, np.append((noise / spread) ** 2, 0))
    for blur, tolerance, iterations in STAGES:
        model = replace(model, blur=blur).with_best_concentrations(corners)
        corners = _optimised(model, corners, ~locked, tolerance, iterations)
        yield corners[:-1].T * spread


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
        density, slope = log_face_density(depths, self.choices)
        likelihood = np.linalg.slogdet(faces)[1] + (alphas - 1) @ np.log(widths) + density.sum(axis=0) @ self.weights
        slope *= self.weights
        by_width = (alphas - 1 - np.einsum("ij,ij->i", slope, depths)) * (easing / widths) ** 2
        by_faces = (
            corners.T + slope @ self.points.T / widths[:, None] + by_width[:, None] * faces * self.noise_variances
        )
        return -float(likelihood), faces.T @ by_faces @ faces.T

    def with_best_concentrations(self, corners: Floats) -> "Model":
        _, widths, _, depths = self._measure(corners)
        return replace(self, choices=likeliest_concentrations(depths, np.log(widths), self.weights))

    def _measure(self, corners: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        faces = np.linalg.inv(corners)
        noisy = faces**2 @ self.noise_variances
        easing = 1 / (1 + noisy / Tuning.widest_face**2)
        widths = np.sqrt(noisy * easing + self.blur**2)
        return faces, widths, easing, faces @ self.points / widths[:, None]


def _homogeneous(points: Floats) -> Floats:
    return np.vstack([points.T, np.ones(len(points))])


def _optimised(model: Model, corners: Floats, free: Mask, tolerance: float, iterations: int) -> Floats:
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

    return moved(minimised(cost, edges.shape[1] * int(free.sum()), tolerance, iterations))
