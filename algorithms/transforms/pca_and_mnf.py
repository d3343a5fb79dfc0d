"""Principal components and the minimum noise fraction (Green and others 1988, as given by Zare 2008)."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats
from algorithms.principal_axes import axes_of
from algorithms.tiles import Moments, Tiles, leading_axes


@dataclass(frozen=True, eq=False)
class Components:
    mean: Floats
    forward: Floats
    """(bands, components)"""
    backward: Floats
    """(components, bands)"""
    eigenvalues: Floats
    """Of every component, kept or not, falling."""

    def transform(self, pixels: Floats) -> Floats:
        return (pixels - self.mean) @ self.forward

    def restore(self, scores: Floats) -> Floats:
        return scores @ self.backward + self.mean


def pca(tiles: Tiles, count: int) -> Components:
    found = leading_axes(tiles, count)
    return Components(found.mean, found.axes.T, found.axes, found.variances)


def mnf(moments: Moments, noise: Floats, count: int) -> Components:
    """Principal components once the `noise` covariance is whitened, so each eigenvalue is 1 + signal over noise."""
    strengths, axes = np.linalg.eigh(noise)
    roots = np.sqrt(np.maximum(strengths, 1e-14 * moments.covariance.diagonal().sum()))
    whiten, colour = (axes / roots) @ axes.T, (axes * roots) @ axes.T
    found = axes_of(moments.mean, whiten @ moments.covariance @ whiten, count)
    return Components(moments.mean, whiten @ found.axes.T, found.axes @ colour, found.variances)
