"""A few hundred weighted points that stand for a scene, among which endmembers settle on their pure ground."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from algorithms.arrays import Floats, Mask, squared_norms
from algorithms.endmembers.search.tuning import Tuning
from algorithms.interruption import stop_point
from algorithms.unmixing.quadratic import QuadraticSolver


class Move(NamedTuple):
    vertices: Floats
    amounts: Floats
    """(cells, vertices), before the move."""
    members: Floats
    """(vertices, cells): the weights of each one's mean, or zeros if it stayed."""


@dataclass(frozen=True, eq=False)
class Cells:
    points: Floats
    """As `Cloud.place` gives them."""
    weights: Floats
    """Each one's share of the pixels."""

    def misfit(self, vertices: Floats) -> float:
        """The share of the contrast that mixtures of them leave unexplained."""
        return float(self.weights @ misfits_of(self.points, vertices))

    def uses(self, vertices: Floats, amounts: Floats) -> Floats:
        """About how much the misfit would grow without each: its squared distance from the rest, times its use."""
        gram = vertices @ vertices.T
        # Each vertex is unmixed by all of them, but at a price on itself that none would pay.
        without_itself = gram - 10 * np.trace(gram) * np.eye(len(gram))
        stand_ins = QuadraticSolver(gram, sum_to_one=False).solve(without_itself, 0 * gram)
        return squared_norms(stand_ins @ vertices - vertices) * (self.weights @ amounts**2)

    def settling(
        self,
        vertices: Floats,
        margin: float,
        amounts: Floats | None = None,
        *,
        by_light: bool = False,
        locked: Mask | bool = False,
    ) -> Iterator[Move]:
        """Move each vertex to the mean of the cells that are nearly all of it, by area or else by their light."""
        for _ in range(min(max(Tuning.effort // len(vertices) ** 2, 1), Tuning.rounds)):
            stop_point()
            amounts = amounts_of(self.points, vertices, amounts)
            light = np.sqrt(squared_norms(vertices[:, :-1])) if by_light else 1
            members = purity(amounts * light, margin) * self.weights * ~np.asarray(locked)[..., None]
            sizes = members.sum(axis=1, keepdims=True)
            members /= np.maximum(sizes, 1e-300)
            before, vertices = vertices, np.where(sizes > 0, members @ self.points, vertices)
            yield Move(vertices, amounts, members)
            if np.abs(vertices - before).max() < 0.002:
                return


def amounts_of(points: Floats, vertices: Floats, guess: Floats | None = None) -> Floats:
    return QuadraticSolver(vertices @ vertices.T, sum_to_one=False).solve(points @ vertices.T, guess)


def misfits_of(points: Floats, vertices: Floats) -> Floats:
    """Squared distances from every mixture of the vertices."""
    return squared_norms(amounts_of(points, vertices) @ vertices - points)


def purity(amounts: Floats, margin: float) -> Floats:
    """(vertices, cells): from 1, within about `margin` of a material's purest cell, to 0. Soft, so nothing jumps."""
    fractions = np.array(amounts.T, order="C")
    fractions /= np.maximum(fractions.sum(axis=0), 1e-12)
    shortfalls = 1 - fractions / np.maximum(fractions.max(axis=1, keepdims=True), 1e-9)
    return np.clip(0.5 + 2 * (1 - shortfalls / margin), 0, 1)
