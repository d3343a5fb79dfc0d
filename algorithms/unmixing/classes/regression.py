"""Fractions by kernel ridge regression on made-up mixtures of the examples, after Okujeni and others (2013)."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal

import numpy as np

from algorithms.arrays import Floats, squared_norms
from algorithms.frozen_arrays import Axes, FrozenArrays
from algorithms.principal_axes import LARGEST_SIDE, principal_axes
from algorithms.unmixing.classes.examples import Examples
from algorithms.unmixing.classes.mixtures import Mixer
from algorithms.unmixing.linear import Endmembers, Unmixed, Unmixer, rough_unmixer

MIXTURES, CENTRES, MOST_AXES = 6000, 500, 40
EVEN_VARIATION = 0.01
"""The share of all variation within classes that is assumed in every direction."""
NARROWNESS, RIDGE = 2.0, 0.1
"""Of the Gaussian kernel, where mixtures lie at an RMS distance of 1 from their mean; and of the fit."""
PIXELS_AT_ONCE = 256
"""So that their nearness to every centre stays in the processor's cache."""


@dataclass(frozen=True, eq=False)
class Regression(FrozenArrays):
    """Gives (N, classes) fractions of (N, bands) pixels. They sum to one, and none is negative."""

    origin: Annotated[Floats, Axes("bands")]
    axes: Annotated[Floats, Axes("bands", "components")]
    centres: Annotated[Floats, Axes("any", "components")]
    weights: Annotated[Floats, Axes("any", "materials")]

    @classmethod
    def fit(cls, examples: Examples, mixer: Mixer, seed: int = 0) -> "Regression":
        spectra, fractions = mixer(examples, MIXTURES, np.random.default_rng(seed))
        origin = spectra.mean(axis=0)
        spectra -= origin
        whitening = _whitening(examples, mixer, spectra)
        variances, turns = np.linalg.eigh((whitened := spectra @ whitening).T @ whitened / MIXTURES)
        axes = whitening @ turns[:, -MOST_AXES:] / np.sqrt(variances.sum() or 1)
        centres = spectra[:CENTRES] @ axes
        points = spectra @ axes
        features = np.column_stack([_nearness(points, centres), points, np.ones(len(points))])
        gram = features.T @ features + RIDGE * np.eye(features.shape[1])
        return cls(origin, axes, centres, np.linalg.solve(gram, features.T @ fractions))

    def __call__(self, pixels: Floats) -> Floats:
        with np.errstate(invalid="ignore", over="ignore"):
            parts = np.array_split((pixels - self.origin) @ self.axes, len(pixels) // PIXELS_AT_ONCE + 1)
            curved, straight, level = np.split(self.weights, [len(self.centres), -1])
            answers = [_nearness(part, self.centres) @ curved + part @ straight + level for part in parts]
            return on_simplex(np.vstack(answers))


@dataclass(frozen=True, eq=False)
class ExplainedByExamples(FrozenArrays):
    """Base of the unmixers that fit no mixture. Their residual is what a mixture of a few examples leaves."""

    spectra: Endmembers
    """The mean of each class."""
    explaining: Annotated[Floats, Axes("any", "bands")]
    """Those few examples."""

    def fractions(self, pixels: Floats) -> Floats:
        """The (N, classes) fractions of (N, bands) pixels."""
        raise NotImplementedError

    @cached_property
    def _explainer(self) -> Unmixer:
        return rough_unmixer(self.explaining)

    def __call__(self, pixels: Floats) -> Unmixed:
        explained = self._explainer(pixels)
        fractions = np.where(np.isfinite(explained.residual)[:, None], self.fractions(pixels), np.nan)
        return _Regressed(fractions, explained.residual, explained=explained)

    def mixture(self, unmixed: Unmixed) -> Floats:
        """The fitted spectra."""
        assert isinstance(unmixed, _Regressed)
        return self._explainer.mixture(unmixed.explained)


@dataclass(frozen=True, eq=False)
class RegressionUnmixer(ExplainedByExamples):
    regression: Regression
    mode: Literal["regression"] = "regression"

    def fractions(self, pixels: Floats) -> Floats:
        return self.regression(pixels)


@dataclass(frozen=True, kw_only=True)
class _Regressed(Unmixed):
    explained: Unmixed


def _nearness(points: Floats, centres: Floats) -> Floats:
    """The Gaussian kernel of each point and centre. One product gives every squared distance."""
    left = np.column_stack([points, squared_norms(points), np.ones(len(points))])
    right = np.vstack([2 * centres.T, -np.ones(len(centres)), -squared_norms(centres)])
    exponents = left @ (NARROWNESS * right)
    return np.exp(exponents, out=exponents)


def _whitening(examples: Examples, mixer: Mixer, mixtures: Floats) -> Floats:
    """So that the ways in which examples of one class differ count for little."""
    offsets = examples.spectra - examples.means[examples.classes]
    if offsets.shape[1] <= LARGEST_SIDE:
        variances, axes = np.linalg.eigh(offsets.T @ offsets / len(offsets))
    else:
        # Only the directions in which examples or mixtures vary need be kept.
        basis = np.linalg.qr(np.vstack([offsets, principal_axes(mixtures, 4 * MOST_AXES).axes]).T)[0]
        variances, axes = np.linalg.eigh((within := offsets @ basis).T @ within / len(offsets))
        axes = basis @ axes
    floor = EVEN_VARIATION * max(variances.sum(), float(squared_norms(mixer.misfits).mean()))
    return axes / np.sqrt(variances.clip(0) + (floor or 1))


def on_simplex(values: Floats) -> Floats:
    """Give the nearest rows that sum to one and have no negative value, by Michelot's (1986) method."""
    columns = np.ascontiguousarray(values.T)  # numpy sums short rows slowly
    level, kept = columns.max(axis=0) - 1, -1
    for _ in columns:
        above = (columns > level).astype(columns.dtype)
        if kept == (kept := int((counts := above.sum(axis=0)).sum(dtype=np.int64))):
            break
        level = (np.einsum("ij,ij->j", columns, above) - 1) / np.maximum(counts, 1)
    return np.maximum(columns - level, 0).T
