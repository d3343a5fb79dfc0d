"""ICE's steps from several starts, led down through every count by dropping the least useful candidate."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, Integers, squared_norms
from algorithms.endmembers.outermost_points import outermost
from algorithms.endmembers.spice.simplex_fit import SimplexFit
from algorithms.parallel import parallel_map
from algorithms.scoring import pair_up
from algorithms.unmixing.quadratic import QuadraticSolver

MU = 0.005
SETTLED = 5e-4
ITERATIONS_TIMES_COUNT = 110
"""High counts are only passed through, and cost more, so they get fewer iterations."""
FIRST_ITERATIONS = 7
SPARSITY_RAMP = (0.5, 4.0)
"""Γ for the candidate that is to go, over successive iterations, as multiples of what it contributes."""
SAME_VERTEX = 0.3
"""Two starts agree on a vertex if theirs differ by less than this share of the way to its neighbour."""


@dataclass(frozen=True, eq=False)
class State:
    objective: float
    vertices: Floats
    ids: tuple[int, ...]


class Descent:
    def __init__(self, points: Floats, weights: Floats, start_count: int, starts: int, seed: int) -> None:
        self._fits = [
            SimplexFit(points, _far_apart(points, start_count, np.random.default_rng([seed, start])), weights)
            for start in range(starts)
        ]
        self.best = self._fits[0]
        self.first_state = _state(self.best, np.nan)

    def go_to(self, count: int) -> list[State]:
        """Brings every start down to `count` and lets it settle. Returns the steps of the first, which is watched."""
        steps = list(parallel_map(lambda fit: list(_steps_to(count, fit)), self._fits))
        self.best = self._fits[int(np.argmin([states[-1].objective for states in steps]))]
        return steps[0]

    def move(self, points: Floats, convert: Callable[[Floats], Floats]) -> None:
        """Goes on in other coordinates: `points` are the same points there, and `convert` takes vertices there."""
        for fit in self._fits:
            fit.set_points(points)
            fit.vertices = convert(fit.vertices)

    def ids(self) -> Integers:
        """For each of the best start's vertices, the id of its counterpart in the watched start."""
        return self._fits[0].ids[pair_up(self.best.vertices, self._fits[0].vertices)[0]]

    def agreement(self) -> Floats:
        """For each of the best start's vertices, the share of the starts that have it."""
        vertices = self.best.vertices
        apart = np.linalg.norm(vertices[:, None] - vertices, axis=2) + np.diag(np.full(len(vertices), np.inf))
        near_enough = SAME_VERTEX * apart.min(axis=1)
        return np.mean([pair_up(vertices, fit.vertices)[1] <= near_enough for fit in self._fits], axis=0)


def _state(fit: SimplexFit, objective: float) -> State:
    order = np.argsort(fit.ids)
    return State(objective, fit.vertices[order], tuple(fit.ids[order].tolist()))


def _steps_to(count: int, fit: SimplexFit) -> Iterator[State]:
    iterations = max(ITERATIONS_TIMES_COUNT // count - 3, 2) + FIRST_ITERATIONS * (fit.count == count)
    while fit.count > count:
        # It goes whatever happens. The sparsity term only fades it, so that its neighbours take over its pixels.
        usefulness = _usefulness(fit)
        doomed = int(usefulness.argmin())
        for strength in SPARSITY_RAMP:
            yield _state(fit, fit.step(MU, strength * usefulness * (np.arange(fit.count) == doomed)))
        _drop(fit, doomed)
    previous = np.inf
    for _ in range(iterations):
        objective = fit.step(MU)
        yield _state(fit, objective)
        if previous - objective < SETTLED * objective:
            return
        previous = objective


def _far_apart(points: Floats, count: int, random: np.random.Generator) -> Floats:
    """Random points that keep away from each other. The outermost, which tend to survive, come first."""
    distances, chosen = squared_norms(points), list[int]()
    for _ in range(count):
        chosen.append(int((distances**2 / random.exponential(size=len(points))).argmax()))
        to_newest = squared_norms(points - points[chosen[-1]])
        distances = np.minimum(distances, to_newest) if len(chosen) > 1 else to_newest
    picked = points[chosen]
    outer = outermost(picked, min(count, points.shape[1] + 1))
    return picked[outer + [at for at in range(count) if at not in outer]]


def _usefulness(fit: SimplexFit) -> Floats:
    """About how much the misfit would grow without each vertex: its distance from the rest, times its use."""
    edges = fit.vertices - fit.vertices.mean(axis=0)
    gram = edges @ edges.T
    stand_ins = QuadraticSolver(gram).solve(gram - 10 * np.trace(gram) * np.eye(fit.count))
    return (squared_norms(stand_ins @ edges - edges) + 1e-9) * (fit.weights @ fit.fractions**2)


def _drop(fit: SimplexFit, doomed: int) -> None:
    """The nearest survivor keeps the lower id of the two, so that the last few have the clearest colours."""
    distances = squared_norms(fit.vertices - fit.vertices[doomed])
    distances[doomed] = np.inf
    heir = int(distances.argmin())
    fit.ids = fit.ids.copy()
    fit.ids[heir] = min(fit.ids[heir], fit.ids[doomed])
    fit.keep(np.arange(fit.count) != doomed)
