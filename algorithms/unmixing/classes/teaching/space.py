"""The few coordinates in which a scene's pixels are compared, and smooth functions of them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

import numpy as np

from algorithms.arrays import Floats, squared_norms
from algorithms.frozen_arrays import Axes, FrozenArrays
from algorithms.principal_axes import principal_axes

COMPONENTS = 20
BRIGHTNESS_REMOVED = 0.6
"""A spectrum is divided by its length to this power. At 1 only its shape would count, and at 0 all of its light."""
WHITENING = 0.3
"""An axis is divided by its deviation to this power. At 1, noise would count for as much as the ground."""
LEVEL = 3.0
"""The constant feature. It is large so that a ridge hardly holds back a function's mean."""
PIXELS_AT_ONCE = 2048
"""So that their nearness to every centre stays in the processor's cache."""
JITTER, TINY = 1e-3, 1e-12


@dataclass(frozen=True, eq=False)
class Whitening(FrozenArrays):
    """Centres scores, evens out their axes in part, and gives them a total variance of 1."""

    mean: Annotated[Floats, Axes("scores")]
    axes: Annotated[Floats, Axes("scores", "scores")]

    @classmethod
    def of(cls, scores: Floats) -> "Whitening":
        mean = scores.mean(axis=0)
        variances, axes = np.linalg.eigh((scores - mean).T @ (scores - mean) / len(scores))
        variances = variances.clip(TINY)
        weights = variances ** (-WHITENING / 2)
        return cls(mean, axes * weights / np.sqrt(variances @ weights**2))

    def __call__(self, scores: Floats) -> Floats:
        return (scores - self.mean.astype(scores.dtype)) @ self.axes.astype(scores.dtype)


@dataclass(frozen=True, eq=False)
class Embedding(FrozenArrays):
    """Turns pixels into *scores*, which mix as spectra do, and scores into *points*, whose distances tell likeness."""

    basis: Annotated[Floats, Axes("bands", "scores")]
    dimmed: Whitening
    plain: Whitening

    @classmethod
    def of(cls, pixels: Floats) -> "Embedding":
        """Fit to a scene's (N, bands) pixels with data."""
        scale = np.sqrt(squared_norms(pixels).mean()) or 1.0
        found = principal_axes(_dimmed(pixels / scale), COMPONENTS)
        basis = np.linalg.qr(np.vstack([found.mean, found.axes]).T)[0] / scale
        scores = pixels @ basis
        return cls(basis, Whitening.of(_dimmed(scores)), Whitening.of(scores))

    def scores(self, pixels: Floats) -> Floats:
        return pixels @ self.basis

    def points(self, scores: Floats) -> Floats:
        return self.dimmed(_dimmed(scores))

    def straight(self, scores: Floats) -> Floats:
        """The features on which a function is linear: the points, the plain scores and a constant."""
        level = np.full((len(scores), 1), LEVEL, scores.dtype)
        return np.hstack([self.points(scores), self.plain(scores), level])


@dataclass(frozen=True, eq=False)
class Space:
    """A sample of a scene in those coordinates. It does not depend on the classes, so every answer shares it."""

    pixels: Floats
    rank: int
    """How many spectra its pixels are mixed from, down to their noise."""

    @cached_property
    def embedding(self) -> Embedding:
        return Embedding.of(self.pixels)

    @cached_property
    def scores(self) -> Floats:
        return self.embedding.scores(self.pixels)


@dataclass(frozen=True, eq=False)
class SmoothFunction(FrozenArrays):
    """Gives (N, classes) values for (N, scores): a linear term, and a Gaussian bump about each centre."""

    embedding: Embedding
    centres: Annotated[Floats, Axes("any", "scores")]
    narrowness: float
    linear: Annotated[Floats, Axes("any", "materials")]
    bumps: Annotated[Floats, Axes("any", "materials")]

    def __call__(self, scores: Floats) -> Floats:
        return self.of_straight(self.embedding.straight(scores))

    def of_straight(self, straight: Floats) -> Floats:
        """The same from the scores' `straight` features, which a caller may have kept. It works in their precision."""
        points, bumps = straight[:, : self.centres.shape[1]], self.bumps.astype(straight.dtype)
        values = straight @ self.linear.astype(straight.dtype)
        for start in range(0, len(straight), PIXELS_AT_ONCE):
            some = slice(start, start + PIXELS_AT_ONCE)
            values[some] += nearness(points[some], self.centres, self.narrowness) @ bumps
        return values


class Features:
    """The features of a `SmoothFunction` with given centres, and the penalty on their weights that keeps it smooth."""

    def __init__(self, embedding: Embedding, centres: Floats, narrowness: float, bumpiness: float) -> None:
        """`centres` are scores. `bumpiness` weighs the bumps against the linear term."""
        self._embedding, self._centres, self._narrowness = embedding, embedding.points(centres), narrowness
        among, count = nearness(self._centres, self._centres, narrowness), len(centres)
        self.penalty = np.eye(2 * centres.shape[1] + 1 + count)
        self.penalty[-count:, -count:] = (among + JITTER * np.eye(count)) / bumpiness**2

    def __call__(self, scores: Floats) -> Floats:
        straight = self._embedding.straight(scores)
        return np.hstack([straight, nearness(straight[:, : scores.shape[1]], self._centres, self._narrowness)])

    def function(self, weights: Floats) -> SmoothFunction:
        """The function that has these (features, classes) weights."""
        linear, bumps = np.split(weights, [-len(self._centres)])
        return SmoothFunction(self._embedding, self._centres, self._narrowness, linear, bumps)


def squared_distances(points: Floats, others: Floats) -> Floats:
    """(points, others)"""
    return np.maximum(distances := _scaled_distances(points, others, 1), 0, out=distances)


def nearness(points: Floats, centres: Floats, narrowness: float) -> Floats:
    """The Gaussian kernel of each point and centre."""
    return np.exp(exponents := _scaled_distances(points, centres, -narrowness), out=exponents)


def _scaled_distances(points: Floats, others: Floats, scale: float) -> Floats:
    """One product gives every squared distance."""
    left = np.column_stack([points, squared_norms(points), np.ones(len(points), points.dtype)])
    right = scale * np.vstack([-2 * others.T, np.ones(len(others)), squared_norms(others)])
    return left @ right.astype(points.dtype)


def _dimmed(spectra: Floats) -> Floats:
    return spectra / (squared_norms(spectra)[:, None] + TINY) ** (BRIGHTNESS_REMOVED / 2)
