"""Chooses the pixels to ask the analyst about."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from algorithms.arrays import Floats, Integers, Mask, evenly_chosen
from algorithms.clustering import cell_means, cells_of
from algorithms.unmixing.classes.teaching.classifier import Classifier, softmax
from algorithms.unmixing.classes.teaching.space import Embedding, squared_distances

Reason = Literal["unassigned", "kind", "unlike", "unsure"]
CELLS, POOL = 128, 300
FIRST_KINDS, EXPLORING_EVERY = 8, 4
"""The first questions are about kinds of ground, and after those every fourth is."""
FARTHEST = 16.0
"""A squared distance, where the scene's variance is 1. All beyond it is equally unlike the answers."""
FOCUS = 3
"""The higher, the more the questions keep to pixels that are as doubtful as is wanted."""
EXPECTED = 0.3
"""An answer that the others would have given this probability settles its ground. Any other is asked about again."""
PLAINEST, MOST_DOUBTFUL, TO_PLAINEST = 0.95, 15, 60
"""After its first 15, a list turns over 60 questions to pixels of this margin, in case the first were all mixed."""


class Question(NamedTuple):
    pixel: int
    """Its place among the candidates."""
    reason: Reason


@dataclass(frozen=True, eq=False)
class Candidates:
    """A sample of pixels that may be asked about, sorted once into small cells of like ones."""

    embedding: Embedding
    scores: Floats

    @cached_property
    def points(self) -> Floats:
        return self.embedding.points(self.scores).astype(np.float32)

    @cached_property
    def straight(self) -> Floats:
        """Their features for a `SmoothFunction`, in the single precision that a quick look needs."""
        return self.embedding.straight(self.scores).astype(np.float32)

    @cached_property
    def cells(self) -> tuple[Integers, Integers]:
        """The pixel nearest to the middle of each cell, and the cell's size."""
        labels = cells_of(self.points, CELLS)
        return squared_distances(cell_means(labels, self.points), self.points).argmin(axis=1), np.bincount(labels)


@dataclass(frozen=True, eq=False)
class Answered:
    """What the analyst has said so far. Pixels are given as scores."""

    examples: Floats
    passed: Floats
    """Those that got no class."""
    mixed: int
    """How many of those were called mixed."""
    classifier: Classifier | None
    """None until there are two classes."""
    count: int
    """Of all the answers, where a painted patch is one."""


def questions(
    candidates: Candidates, answered: Answered, is_free: Mask, is_unassigned: Mask | None = None, seed: int = 0
) -> Iterator[Question]:
    """Yield the free candidates, best first. Each is unlike those before it, so several can be answered at once."""
    points, is_free, random = candidates.points, is_free.copy(), np.random.default_rng([seed, answered.count])
    settled = answered.examples[answered.classifier.agreement > EXPECTED] if answered.classifier else answered.examples
    to_examples, to_passed = (_distances_to(candidates, each) for each in (settled, answered.passed))
    distances, margins = np.minimum(to_examples, to_passed), _margins(candidates, answered.classifier)
    # Ground that the analyst could not name stays unassigned, and asking again would not help.
    strange = np.flatnonzero(is_free & (to_passed >= to_examples) & (False if is_unassigned is None else is_unassigned))
    # The more often the analyst says "mixed", the plainer the pixels that are asked about.
    wanted_margin = min(2 * answered.mixed / max(answered.count, 1), PLAINEST)
    for ahead in range(int(is_free.sum())):
        number = answered.count + ahead
        if len(strange) and not ahead:
            question = Question(_most_typical(points, distances, evenly_chosen(strange, POOL), 1.0), "unassigned")
        elif margins is None or number < FIRST_KINDS or number % EXPLORING_EVERY == 0:
            turn = number if margins is None or number < FIRST_KINDS else number // EXPLORING_EVERY
            question = _exploring(candidates, distances, is_free, for_rare=turn % 2 == 1)
        else:
            aim = np.clip((ahead - MOST_DOUBTFUL) / TO_PLAINEST, wanted_margin, PLAINEST)
            worth = (1.001 - np.abs(margins - aim)) ** FOCUS * is_free
            pool = random.choice(len(worth), min(POOL, int(is_free.sum())), replace=False, p=worth / worth.sum())
            question = Question(_most_typical(points, distances, pool, worth[pool]), "unsure")
        yield question
        is_free[question.pixel] = False
        distances = np.minimum(distances, squared_distances(points, points[[question.pixel]])[:, 0])


def _distances_to(candidates: Candidates, scores: Floats) -> Floats:
    """Squared, from each candidate to the nearest of these."""
    points = candidates.embedding.points(scores).astype(np.float32)
    return squared_distances(points, candidates.points).min(axis=0, initial=FARTHEST)


def _margins(candidates: Candidates, classifier: Classifier | None) -> Floats | None:
    """By how much each candidate's likeliest class is likelier than its next."""
    if classifier is None:
        return None
    ranked = np.sort(softmax(np.ascontiguousarray(classifier.logits.of_straight(candidates.straight).T)).T, axis=1)
    return (ranked[:, -1] - ranked[:, -2]).astype(np.float64)


def _exploring(candidates: Candidates, distances: Floats, is_free: Mask, *, for_rare: bool) -> Question:
    """Pick the cell that stands for most ground without an answer, or else one that is far from every answer."""
    middles, sizes = candidates.cells
    if not is_free[middles].any():
        return Question(int(np.where(is_free, distances, -1).argmax()), "unlike")
    if for_rare:
        merits = distances[middles] * np.sqrt(sizes)
    else:
        between = squared_distances(candidates.points[middles], candidates.points[middles])
        merits = np.maximum(distances[middles] - between, 0) @ sizes
    return Question(int(middles[np.where(is_free[middles], merits, -1).argmax()]), "unlike" if for_rare else "kind")


def _most_typical(points: Floats, distances: Floats, pool: Integers, worth: Floats | float) -> int:
    """Pick the pixel whose answer would bring most of the pool nearest to an answer."""
    gains = np.maximum(np.sqrt(distances[pool]) - np.sqrt(squared_distances(points[pool], points[pool])), 0)
    return int(pool[(gains.sum(axis=1) * worth).argmax()])
