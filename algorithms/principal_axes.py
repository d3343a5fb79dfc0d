"""Principal axes of a sample of pixels."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats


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


def principal_axes(pixels: Floats, components: int) -> PrincipalAxes:
    """The leading `components` axes of (N, bands) `pixels`, or as many as there are bands."""
    return axes_of(pixels.mean(axis=0, dtype=np.float64), covariance_of(pixels), components)


def axes_of(mean: Floats, covariance: Floats, components: int) -> PrincipalAxes:
    variances, vectors = np.linalg.eigh(covariance)
    axes = vectors.T[::-1][:components]
    # An eigenvector's sign is arbitrary; fixing it keeps plots and results the same from run to run.
    signs = np.sign(axes[np.arange(len(axes)), np.abs(axes).argmax(axis=1)])
    return PrincipalAxes(mean, axes * signs[:, None], np.maximum(variances[::-1], 0))
