"""The alternating steps that ICE and SPICE share (Berman and others 2004; Zare 2008, §3.2 and §3.3)."""

import numpy as np

from algorithms.arrays import Floats, Mask, squared_norms
from algorithms.interruption import stop_point
from algorithms.unmixing.quadratic import QuadraticSolver

LEAST_SHARE = 1e-9


class SimplexFit:
    """A simplex being fitted to (N, d) points, each with a weight. Locked vertices do not move."""

    def __init__(
        self, points: Floats, vertices: Floats, weights: Floats | None = None, locked: Mask | None = None
    ) -> None:
        self.weights = np.full(len(points), 1 / len(points)) if weights is None else weights / weights.sum()
        self.vertices: Floats = np.array(vertices, dtype=np.float64)
        self.locked = np.zeros(len(vertices), bool) if locked is None else locked
        self.ids = np.arange(len(vertices))
        self.fractions: Floats = np.full((len(points), len(vertices)), 1 / len(vertices))
        self.misfit = np.inf
        self._unmixed_once = False
        self.set_points(points)

    def set_points(self, points: Floats) -> None:
        self.points = points
        self._energy = float(self.weights @ squared_norms(points))

    @property
    def count(self) -> int:
        return len(self.ids)

    @property
    def shares(self) -> Floats:
        return self.weights @ self.fractions

    def step(self, mu: float, gamma: float | Floats = 0.0) -> float:
        """One iteration; returns equation 3-8. `gamma` is Γ* of equation 3-18 over N, for all vertices or each."""
        stop_point()
        self.update_fractions(gamma)
        self.update_vertices(mu)
        spread = self.vertices.var(axis=0, ddof=1).sum() if self.count > 1 else 0.0
        return float((1 - mu) * self.misfit + mu * spread)

    def sparsity_cost(self, gamma: float) -> float:
        """Γ Σ log(share): the function whose tangent is the reweighted term of equation 3-17."""
        return gamma * float(np.log(np.maximum(self.shares, LEAST_SHARE)).sum()) if gamma else 0.0

    def update_fractions(self, gamma: float | Floats = 0.0, reward: Floats | None = None) -> None:
        """Equation 3-17. `reward` is a further gain for each point's use of each vertex."""
        origin = self.vertices.mean(axis=0)
        edges = self.vertices - origin
        linear = self.points @ edges.T
        linear -= edges @ origin + gamma / (2 * np.maximum(self.shares, LEAST_SHARE))
        if reward is not None:
            linear += reward
        guess = self.fractions if self._unmixed_once else None
        self.fractions = QuadraticSolver(edges @ edges.T).solve(linear, guess)
        self._unmixed_once = True

    def update_vertices(self, mu: float) -> None:
        """Equation 3-9, with both sides divided by N."""
        weighted = (self.fractions * self.weights[:, None]).T
        overlap, pull = weighted @ self.fractions, weighted @ self.points
        shrinkage = mu / (max(self.count - 1, 1) * (1 - mu))
        system = overlap + shrinkage * (np.eye(self.count) - 1 / self.count)
        # Solving for the move leaves an unused vertex where it is, should μ be zero.
        free, move = ~self.locked, np.zeros_like(self.vertices)
        move[free] = np.linalg.lstsq(system[free][:, free], (pull - system @ self.vertices)[free], rcond=1e-13)[0]
        self.vertices = self.vertices + move
        self.misfit = max(self._energy + float(np.vdot(overlap @ self.vertices - 2 * pull, self.vertices)), 0.0)

    def keep(self, kept: Mask) -> None:
        self.vertices, self.ids, self.fractions = self.vertices[kept], self.ids[kept], self.fractions[:, kept]
        self.locked = self.locked[kept]
