"""Fractions of classes whose examples are pixels of the scene.

A classifier finds the pixels that are as plainly of a class as its examples are. Those count as pure, and a
regression learns from them and from made-up mixtures of them, so a pixel between two classes gets a part of each.
"""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np

from algorithms.arrays import Floats, Integers, Mask, evenly_chosen
from algorithms.frozen_arrays import Axes
from algorithms.parallel import for_chunks
from algorithms.unmixing.classes.examples import Examples
from algorithms.unmixing.classes.regression import ExplainedByExamples, on_simplex
from algorithms.unmixing.classes.teaching.classifier import Classifier
from algorithms.unmixing.classes.teaching.space import PIXELS_AT_ONCE, Features, SmoothFunction, Space

MOST_PIXELS, MIXTURES, MOST_PURE = 1400, 1000, 600
MOST_PARTS, BRIGHTNESS_SPREAD = 3, 0.1
EXAMPLE_CENTRES, MIXED_CENTRES, NARROWNESS = 40, 50, 1.0
RIDGE, STEPS = 5e-4, 8
TRUSTED = 0.5
BORDERLINE = 0.25
"""This share of a class's examples is taken to lie at its edge. A pixel as plainly of the class as the rest is pure."""
CORNER, TURNS = 0.02, 4
"""Where the classes cannot vary, only this outermost share of each is pure. It is sought again so many times."""
NEARLY_PURE = 0.9
"""What a rough first fit gives this fraction also counts as pure, so that variation leaves no traces of others."""
FEWEST_MIXED, RAREST = 0.03, 0.01
"""The least share of the scene that is taken to be mixed, and to be any one class."""


@dataclass(frozen=True, eq=False)
class Taught:
    """Gives the (N, classes) fractions of (N, scores). They sum to one, and none is negative."""

    classifier: Classifier
    function: SmoothFunction

    @classmethod
    def fit(cls, space: Space, examples: Examples, seed: int = 0) -> "Taught":
        """Learn from examples on the bands of the space."""
        examples = examples.with_spectra(space.embedding.scores(examples.spectra))
        classifier = Classifier.fit(space.embedding, examples)
        examples = examples.only(classifier.trust > TRUSTED)
        scores = space.scores[evenly_chosen(np.arange(len(space.scores)), MOST_PIXELS)]
        logits = classifier.logits(scores)
        classes = logits.argmax(axis=1)
        own = _margins(classifier.logits(examples.spectra), examples.classes)
        is_pure = _margins(logits, classes) >= _quantiles(own, examples, BORDERLINE)[classes]
        lesson = _Lesson(space, examples, scores, classes, seed)
        if space.rank <= len(examples.sizes):
            # With no more spectra in the scene than classes, all between them is mixing, whatever was answered.
            return cls(classifier, lesson.learnt(_corners(lesson.with_examples(is_pure), lesson), CORNER))
        rough = on_simplex(lesson.learnt(lesson.with_examples(is_pure), is_pure.mean(), thinning=2)(scores))
        is_pure |= rough[np.arange(len(classes)), classes] > NEARLY_PURE
        return cls(classifier, lesson.learnt(lesson.with_examples(is_pure), is_pure.mean()))

    def __call__(self, scores: Floats) -> Floats:
        return on_simplex(self.function(scores))

    def of_straight(self, straight: Floats) -> Floats:
        """The same, as `SmoothFunction.of_straight`."""
        return on_simplex(self.function.of_straight(straight))


@dataclass(frozen=True, eq=False)
class TaughtUnmixer(ExplainedByExamples):
    function: SmoothFunction
    trust: Annotated[Floats, Axes("variants")]
    """Of each example, from 0 to 1."""
    mode: Literal["taught"] = "taught"

    def fractions(self, pixels: Floats) -> Floats:
        fractions = np.empty((len(pixels), len(self.spectra)))

        def map_chunk(chunk: slice) -> None:
            with np.errstate(invalid="ignore", over="ignore"):
                fractions[chunk] = on_simplex(self.function(self.function.embedding.scores(pixels[chunk])))

        for_chunks(map_chunk, len(pixels), smallest=PIXELS_AT_ONCE, largest=PIXELS_AT_ONCE)
        return fractions


@dataclass(frozen=True, eq=False)
class _Lesson:
    """The trusted examples, and some of the scene's pixels with the class of each. All are scores."""

    space: Space
    examples: Examples
    scores: Floats
    classes: Integers
    seed: int

    def with_examples(self, some: Mask) -> Examples:
        """Add some of the pixels to the examples."""
        examples = self.examples
        patches = np.append(examples.own_patches, -1 - np.flatnonzero(some))
        spectra = np.vstack([examples.spectra, self.scores[some]])
        return Examples(spectra, np.append(examples.classes, self.classes[some]), patches)

    def learnt(self, pure: Examples, pure_share: float, thinning: int = 1) -> SmoothFunction:
        """Fit to pure pixels and to mixtures of them, in the proportion in which the scene has pure and other."""
        random, examples = np.random.default_rng(self.seed), self.examples
        # By the root of its share, so that a rare class is met often enough, and mostly beside the common ones.
        shares = np.bincount(self.classes, minlength=len(pure.sizes)) / len(self.classes)
        chances = (np.sqrt(np.maximum(shares, RAREST)) / (pure.says @ pure.membership))[pure.classes] * pure.says
        mixtures, fractions = _mixtures(pure, chances / chances.sum(), count := MIXTURES // thinning, random)
        some = evenly_chosen(np.arange(len(chances)), MOST_PURE // thinning)
        says = np.append(
            pure_share * chances[some] / chances[some].sum(),
            np.full(count, max(1 - pure_share, FEWEST_MIXED) / count),
        )
        near_examples = examples.spectra[examples.spread(EXAMPLE_CENTRES // thinning)]
        centres = np.vstack([near_examples, mixtures[: MIXED_CENTRES // thinning]])
        features = Features(self.space.embedding, centres, NARROWNESS, bumpiness=1)
        values = features(np.vstack([pure.spectra[some], mixtures]))
        fractions = np.vstack([pure.membership[some], fractions])
        return features.function(_fitted(values, fractions, says / says.sum(), features.penalty))


def _corners(pure: Examples, lesson: _Lesson) -> Examples:
    """Move each class out to the pixels that hold most of it, as plain mixtures of the classes' means."""
    every = lesson.with_examples(np.ones(len(lesson.classes), bool))
    for _ in range(TURNS):
        amounts = (every.spectra @ np.linalg.pinv(pure.means))[every.membership > 0]
        pure = every.only(amounts >= _quantiles(amounts, every, 1 - CORNER)[every.classes])
    return pure


def _mixtures(pure: Examples, chances: Floats, count: int, random: np.random.Generator) -> tuple[Floats, Floats]:
    parts = random.integers(2, MOST_PARTS + 1, (count, 1))
    amounts = random.exponential(size=(count, MOST_PARTS)) * (np.arange(MOST_PARTS) < parts)
    amounts /= amounts.sum(axis=1, keepdims=True)
    drawn = random.choice(len(chances), amounts.shape, p=chances)
    light = np.exp(BRIGHTNESS_SPREAD * random.standard_normal((count, 1)))
    spectra, fractions = (np.einsum("np,npk->nk", amounts, each[drawn]) for each in (pure.spectra, pure.membership))
    return light * spectra, fractions


def _fitted(values: Floats, fractions: Floats, says: Floats, penalty: Floats) -> Floats:
    """Ridge regression in which a value beyond 0 or 1 is no error: the loss of Martins and Astudillo (2016)."""
    scaled = values * np.sqrt(says)[:, None]
    inverse = np.linalg.inv(scaled.T @ scaled + RIDGE * penalty)

    def nearest_to(targets: Floats) -> Floats:
        return inverse @ (says * targets.T @ values).T

    weights = ahead = nearest_to(fractions)
    for step in range(STEPS):
        found = values @ ahead
        before, weights = weights, nearest_to(found - on_simplex(found) + fractions)
        ahead = weights + step / (step + 3) * (weights - before)
    return weights


def _margins(logits: Floats, classes: Integers) -> Floats:
    """By how much the logit of each pixel's class exceeds the largest other."""
    is_own = classes[:, None] == np.arange(logits.shape[1])
    return logits[is_own] - np.where(is_own, -np.inf, logits).max(axis=1)


def _quantiles(values: Floats, examples: Examples, share: float) -> Floats:
    """Give a quantile of the values of each class's examples, which count by their say."""
    order, found = values.argsort(), []
    for own in (order[examples.classes[order] == number] for number in range(len(examples.sizes))):
        middles = examples.says[own].cumsum() - examples.says[own] / 2
        found.append(np.interp(middles[0] + share * np.ptp(middles), middles, values[own]))
    return np.array(found)
