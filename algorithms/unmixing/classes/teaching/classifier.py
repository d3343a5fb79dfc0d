"""Which class a pixel belongs to, learnt from a few examples of which some may be wrong."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats
from algorithms.unmixing.classes.examples import Examples
from algorithms.unmixing.classes.teaching.space import Embedding, Features, SmoothFunction, squared_distances

RIDGE, STEPS = 0.04, (30, 20)
"""Trust is judged after each run of steps, so that one slip does not cast doubt on its neighbours."""
MOST_CENTRES, NARROWNESS, BUMPINESS = 48, 0.5, 0.6
SLIPS = 0.1
"""The share of answers that are expected to be wrong."""
SURE = 0.8
"""An example counts in full if it is this likely to be right."""
FEWEST_FOLDS, FOLDS_TIMES_EXAMPLES = 5, 900
FARNESS = 2.0
"""How fast the rest lose their say about an example, with its squared distance from the nearest of them."""


@dataclass(frozen=True, eq=False)
class Classifier:
    """A logistic regression. Its probabilities say which class some ground is, and never how much of it."""

    logits: SmoothFunction
    trust: Floats
    """Of each example, from 0 to 1. It is low for one that contradicts the rest."""
    agreement: Floats
    """The probability that the other examples give to each one's class."""

    @classmethod
    def fit(cls, embedding: Embedding, examples: Examples) -> "Classifier":
        """Learn from examples whose spectra are scores."""
        scores, count = examples.spectra, len(examples.classes)
        features = Features(embedding, scores[examples.spread(MOST_CENTRES)], NARROWNESS, BUMPINESS)
        values = features(scores)
        trust: Floats = np.ones(count)
        folds = examples.own_patches % max(FOLDS_TIMES_EXAMPLES // count, FEWEST_FOLDS)
        is_held = folds[:, None] == np.unique(folds)
        distances = squared_distances(points := embedding.points(scores), points)
        say = 1 / np.sqrt(1 + FARNESS * np.where(is_held[:, folds], np.inf, distances).min(axis=1))
        regressions = _Regressions(values, examples, features.penalty)
        weights: Floats = np.zeros((len(examples.sizes), is_held.shape[1], values.shape[1]))
        for steps in STEPS:
            weights = regressions.improved(weights, trust * ~is_held.T, steps)
            held_out = np.einsum("nf,knf->kn", values, weights[:, folds])
            trust = _trust(softmax(say * held_out).T, examples)
        weights = regressions.improved(weights.mean(axis=1, keepdims=True), trust[None], STEPS[-1])
        return cls(features.function(weights[:, 0].T), trust, softmax(held_out).T[examples.membership > 0])


def softmax(logits: Floats) -> Floats:
    """Turn logits into probabilities. The classes lie along the first axis."""
    odds = np.exp(logits - logits.max(axis=0))
    return odds / odds.sum(axis=0)


def _trust(held_out: Floats, examples: Examples) -> Floats:
    """How likely each answer is to be right, given the probabilities that the other answers give it. A patch is one."""
    patches = examples.own_patches
    agreement = (np.bincount(patches, held_out[examples.membership > 0]) / np.bincount(patches))[patches]
    right, wrong = (1 - SLIPS) * agreement, SLIPS * (1 - agreement) / (len(examples.sizes) - 1)
    trust = np.minimum(right / (right + wrong) / SURE, 1)
    # The best example of a class always counts, or a class with few could be argued away.
    best = (trust[:, None] * examples.membership).max(axis=0)
    return np.where(trust == best[examples.classes], 1, trust)


class _Regressions:
    """Logistic regressions on the same (N, features) values, each with its own say for every example.

    Böhning's (1992) bound on the curvature serves every one of them at every step, so one inverse does for all.
    """

    def __init__(self, values: Floats, examples: Examples, penalty: Floats) -> None:
        counted, membership = values * examples.says[:, None], examples.membership
        inverse = np.linalg.inv(values.T @ counted / 2 + RIDGE * penalty)
        self._values, self._membership = np.ascontiguousarray(values.T), np.ascontiguousarray(membership.T)[:, None]
        self._to_step, self._shrinking = counted @ inverse, np.eye(len(inverse)) - RIDGE * penalty @ inverse

    def improved(self, start: Floats, says: Floats, steps: int) -> Floats:
        """Take accelerated steps from (classes, fits, features) weights, under (fits, N) says."""
        weights = ahead = start.reshape(-1, start.shape[2])
        for step in range(steps):
            errors = (self._membership - softmax((ahead @ self._values).reshape(len(start), *says.shape))) * says
            before, weights = weights, ahead @ self._shrinking + errors.reshape(len(ahead), -1) @ self._to_step
            ahead = weights + step / (step + 3) * (weights - before)
        return weights.reshape(start.shape)
