"""Which class a pixel belongs to, learnt from a few examples of which some may be wrong."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, evenly_chosen
from algorithms.unmixing.classes.examples import Examples
from algorithms.unmixing.classes.teaching.space import Embedding, Features, SmoothFunction, squared_distances

RIDGE, STEPS = 0.04, 40
MOST_CENTRES, NARROWNESS, BUMPINESS = 48, 0.5, 0.6
SLIPS = 0.1
"""The share of answers that are expected to be wrong."""
SURE = 0.8
"""An example counts in full if it is this likely to be right."""
ROUNDS, FEWEST_FOLDS, MOST_HELD_OUT = 2, 5, 900
"""Trust is judged twice, so that one slip does not cast doubt on its neighbours. Folds × examples stay near 900."""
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
        features = Features(embedding, scores[evenly_chosen(np.arange(count), MOST_CENTRES)], NARROWNESS, BUMPINESS)
        values = features(scores)
        trust: Floats = np.ones(count)
        folds = np.arange(count) % max(MOST_HELD_OUT // count, FEWEST_FOLDS)
        is_held = folds[:, None] == np.unique(folds)
        distances = squared_distances(points := embedding.points(scores), points)
        say = 1 / np.sqrt(1 + FARNESS * np.where(is_held[:, folds], np.inf, distances).min(axis=1))
        for _ in range(ROUNDS):
            weights = _fitted(values, examples.membership, trust[:, None] * ~is_held)
            held_out = np.einsum("nf,fnk->nk", values, weights[:, folds])
            trust = _trust(softmax(say[:, None] * held_out), examples)
        logits = features.function(_fitted(values, examples.membership, trust[:, None])[:, 0])
        return cls(logits, trust, softmax(held_out)[examples.membership > 0])


def softmax(logits: Floats) -> Floats:
    odds = np.exp(logits - logits.max(axis=-1, keepdims=True))
    return odds / odds.sum(axis=-1, keepdims=True)


def _trust(held_out: Floats, examples: Examples) -> Floats:
    """How likely each answer is to be right, given the probabilities that the other answers give it."""
    agreement = (held_out * examples.membership).sum(axis=1)
    right, wrong = (1 - SLIPS) * agreement, SLIPS * (1 - agreement) / (len(examples.sizes) - 1)
    trust = np.minimum(right / (right + wrong) / SURE, 1)
    # The best example of a class always counts, or a class with few could be argued away.
    best = (trust[:, None] * examples.membership).max(axis=0)
    return np.where(trust == best[examples.classes], 1, trust)


def _fitted(values: Floats, membership: Floats, says: Floats) -> Floats:
    """Fit one regression for each column of the (N, fits) weights `says`. Returns (features, fits, classes).

    Böhning's (1992) bound on the curvature serves every fit and every step, so one inverse does for all.
    """
    shape = (len(values), says.shape[1], membership.shape[1])
    inverse = np.linalg.inv(values.T @ values / 2 + RIDGE * np.eye(values.shape[1]))
    to_step, shrinking = inverse @ values.T, np.eye(len(inverse)) - RIDGE * inverse
    weights = ahead = np.zeros((len(inverse), shape[1] * shape[2]))
    for step in range(STEPS):
        errors = (membership[:, None] - softmax((values @ ahead).reshape(shape))) * says[..., None]
        before, weights = weights, shrinking @ ahead + to_step @ errors.reshape(len(values), -1)
        ahead = weights + step / (step + 3) * (weights - before)
    return weights.reshape(-1, *shape[1:])
