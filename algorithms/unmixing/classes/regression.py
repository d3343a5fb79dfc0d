"""Fractions by kernel ridge regression on made-up mixtures of the examples, after Okujeni and others (2013)."""

import numpy as np

from algorithms.arrays import Floats, squared_norms
from algorithms.principal_axes import LARGEST_SIDE, principal_axes
from algorithms.unmixing.classes.examples import Examples
from algorithms.unmixing.classes.mixtures import Mixer

MIXTURES, CENTRES, MOST_AXES = 6000, 500, 40
EVEN_VARIATION = 0.01
"""The share of all variation within classes that is assumed in every direction."""
NARROWNESS, RIDGE = 2.0, 0.1
"""Of the Gaussian kernel, where mixtures lie at an RMS distance of 1 from their mean; and of the fit."""
PIXELS_AT_ONCE = 1024


class Regression:
    def __init__(self, examples: Examples, mixer: Mixer, seed: int = 0) -> None:
        spectra, fractions = mixer(examples, MIXTURES, np.random.default_rng(seed))
        self._origin = spectra.mean(axis=0)
        spectra -= self._origin
        whitening = _whitening(examples, mixer, spectra)
        variances, axes = np.linalg.eigh((whitened := spectra @ whitening).T @ whitened / MIXTURES)
        self._axes = whitening @ axes[:, -MOST_AXES:] / np.sqrt(variances.sum() or 1)
        self._centres = spectra[:CENTRES] @ self._axes
        features = self._features(spectra @ self._axes)
        gram = features.T @ features + RIDGE * np.eye(features.shape[1])
        self._weights = np.linalg.solve(gram, features.T @ fractions)

    def __call__(self, pixels: Floats) -> Floats:
        """(N, classes) fractions of (N, bands) pixels. They sum to one, and none is negative."""
        parts = np.array_split((pixels - self._origin) @ self._axes, len(pixels) // PIXELS_AT_ONCE + 1)
        with np.errstate(invalid="ignore", over="ignore"):
            return on_simplex(np.vstack([self._features(part) @ self._weights for part in parts]))

    def _features(self, points: Floats) -> Floats:
        nearness = points @ (2 * NARROWNESS * self._centres.T)
        nearness -= NARROWNESS * squared_norms(points)[:, None]
        nearness -= NARROWNESS * squared_norms(self._centres)
        return np.column_stack([np.exp(nearness, out=nearness), points, np.ones(len(points))])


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
    """The nearest rows that sum to one and have no negative value."""
    levels = (np.sort(values, axis=1)[:, ::-1].cumsum(axis=1) - 1) / np.arange(1, values.shape[1] + 1)
    return np.maximum(values - levels.max(axis=1, keepdims=True), 0)
