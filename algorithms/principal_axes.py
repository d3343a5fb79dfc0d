"""Principal axes of a sample of pixels."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, Integers, squared_norms

MANY_BANDS, LARGEST_SIDE = 600, 2200


@dataclass(frozen=True)
class PrincipalAxes:
    mean: Floats
    """(bands,)"""
    axes: Floats
    """(components, bands), orthonormal, by falling variance."""
    variances: Floats
    """(bands,): along every principal axis, kept or not."""

    def project(self, spectra: Floats) -> Floats:
        return (spectra - self.mean) @ self.axes.T

    def restore(self, scores: Floats) -> Floats:
        return scores @ self.axes + self.mean


def covariance_of(pixels: Floats) -> Floats:
    centred = pixels - pixels.mean(axis=0, dtype=np.float64)
    return centred.T @ centred / len(pixels)


def is_wide(pixels: int, bands: int) -> bool:
    """Whether a matrix of bands by bands is better done without."""
    return bands > max(pixels, MANY_BANDS)


def affordable(pixels: int, bands: int) -> int:
    """How many of so many pixels to learn from, so that one side of the problem stays small."""
    return min(pixels, LARGEST_SIDE) if bands > LARGEST_SIDE else pixels


class Covariance:
    """Of (N, bands) pixels. Where those are wide, it keeps them in place of the far larger matrix."""

    def __init__(self, pixels: Floats) -> None:
        self.count, self.mean = len(pixels), pixels.mean(axis=0, dtype=np.float64)
        self._is_wide = is_wide(*pixels.shape)
        self._held = (pixels - self.mean) / np.sqrt(self.count) if self._is_wide else covariance_of(pixels)
        self.diagonal: Floats = squared_norms(self._held.T) if self._is_wide else self._held.diagonal()

    def among(self, bands: Integers) -> Floats:
        return (some := self._held[:, bands]).T @ some if self._is_wide else self._held[np.ix_(bands, bands)]

    def times(self, rows: Floats) -> Floats:
        return rows @ self._held.T @ self._held if self._is_wide else rows @ self._held

    def axes(self, components: int, weights: Floats | None = None) -> PrincipalAxes:
        """Once each band is multiplied by its weight."""
        if self._is_wide:
            return axes_of_rows(self.mean, self._held if weights is None else self._held * weights, components)
        return axes_of(
            self.mean, self._held if weights is None else self._held * np.outer(weights, weights), components
        )


def principal_axes(pixels: Floats, components: int) -> PrincipalAxes:
    """The leading `components` axes of (N, bands) `pixels`, or as many as there are bands."""
    return Covariance(pixels[:: -(-len(pixels) // max(affordable(*pixels.shape), 1)) or 1]).axes(components)


def axes_of(mean: Floats, covariance: Floats, components: int) -> PrincipalAxes:
    variances, vectors = np.linalg.eigh(covariance)
    return _signed(mean, vectors.T[::-1][:components], variances[::-1])


def axes_of_rows(mean: Floats, rows: Floats, components: int) -> PrincipalAxes:
    """As `axes_of`, for the covariance `rows.T @ rows` of fewer rows than bands."""
    variances, vectors = np.linalg.eigh(rows @ rows.T)
    leading = rows.T @ vectors[:, ::-1][:, :components]
    padding = ((0, 0), (0, min(components, len(mean)) - leading.shape[1]))
    return _signed(
        mean, np.linalg.qr(np.pad(leading, padding))[0].T, np.pad(variances[::-1], (0, len(mean) - len(rows)))
    )


def _signed(mean: Floats, axes: Floats, variances: Floats) -> PrincipalAxes:
    # An eigenvector's sign is arbitrary; fixing it keeps plots and results the same from run to run.
    signs = np.sign(axes[np.arange(len(axes)), np.abs(axes).argmax(axis=1)])
    return PrincipalAxes(mean, axes * signs[:, None], np.maximum(variances, 0))
