"""Unmixing where a scene is several separate mixtures: each pixel goes to the convex region that explains it best."""

from dataclasses import dataclass
from functools import cached_property
from math import lgamma
from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Floats, Integers, squared_norms
from algorithms.frozen_arrays import Axes, FrozenArrays
from algorithms.unmixing.linear import LinearMode, Unmixed, Unmixer


@dataclass(frozen=True, eq=False)
class Placing:
    """Where pixels lie with respect to a simplex. Distances are squared."""

    fractions: Floats
    beyond: Floats
    """From the simplex, within its flat."""
    off: Floats
    """From that flat."""
    sides: Floats
    """Of a box with the simplex's shape and volume."""

    @classmethod
    def of(cls, pixels: Floats, endmembers: Floats, leftover: Floats | float = 0.0) -> "Placing":
        """`leftover` is distance along further axes, on which the endmembers are all zero."""
        centre, size = endmembers.mean(axis=0), min(len(endmembers) - 1, endmembers.shape[1])
        if not size:
            off = squared_norms(pixels - centre) + leftover
            return cls(np.ones((len(pixels), 1)), 0 * off, off, np.empty(0))
        _, extents, axes = np.linalg.svd(endmembers - centre, full_matrices=False)
        centred, axes = pixels - centre, axes[:size]
        flat = centred @ axes.T
        unmixed = Unmixer((endmembers - centre) @ axes.T)(flat)
        off = np.maximum(squared_norms(centred) - squared_norms(flat), 0) + leftover
        sides = extents[: len(axes)] * np.exp((np.log(size + 1) / 2 - lgamma(size + 1)) / len(axes))
        return cls(unmixed.fractions, unmixed.residual**2 * len(axes), off, sides)

    def log_density_in_flat(self, blur: float) -> Floats:
        """Even inside the simplex, and Gaussian beyond. Its volume is charged for, or one big simplex would win."""
        return -self.beyond / (2 * blur) - np.log(self.sides + np.sqrt(2 * np.pi * blur)).sum()


@dataclass(frozen=True, eq=False)
class ConvexRegion(FrozenArrays):
    """One mixture of a scene: a simplex, and how its pixels scatter about it."""

    endmembers: Annotated[Floats, Axes("any", "bands")]
    variances: Annotated[Floats, Axes("any")]
    noise: float
    """Off the simplex's flat, a pixel varies at each band by `noise` + Σ fraction² × `variances`."""
    blur: float
    """The variance of pixels beyond its faces."""
    freedom: float
    """How many independent bands that scatter amounts to. Real bands vary together, so far fewer than there are."""
    share: float
    """Of the scene's pixels."""

    def log_density(self, placing: Placing, bands: int) -> Floats:
        variance = placing.fractions**2 @ self.variances + self.noise
        directions = max(bands - len(placing.sides), 1)
        # Fewer independent directions each vary the more, which counts where regions differ in their counts.
        off = placing.off / directions / variance + np.log(2 * np.pi * variance * directions / (self.freedom or 1))
        return placing.log_density_in_flat(self.blur) - self.freedom / 2 * off


@dataclass(frozen=True, kw_only=True)
class PiecewiseUnmixed(Unmixed):
    region: Integers
    probability: Floats
    """Of belonging to that region rather than another."""


@dataclass(frozen=True, eq=False)
class PiecewiseUnmixer:
    """As `Unmixer`, within the region that explains each pixel best."""

    regions: tuple[ConvexRegion, ...]
    columns: tuple[tuple[int, ...], ...]
    """For each region, the places of its endmembers among all the fractions."""
    constraint: LinearMode
    mode: Literal["regions"] = "regions"

    @cached_property
    def spectra(self) -> Floats:
        """(endmembers, bands), in the order of the fractions."""
        spectra = np.zeros((max(map(max, self.columns)) + 1, self.regions[0].endmembers.shape[1]))
        for region, columns in zip(self.regions, self.columns, strict=True):
            spectra[list(columns)] = region.endmembers
        return spectra

    @cached_property
    def _unmixers(self) -> list[Unmixer]:
        return [Unmixer(region.endmembers, self.constraint) for region in self.regions]

    def __call__(self, pixels: ArrayLike) -> PiecewiseUnmixed:
        shape, (count, bands) = np.shape(pixels)[:-1], self.spectra.shape
        flat = np.reshape(pixels, (-1, bands))
        with np.errstate(invalid="ignore"):
            scores = np.array(
                [
                    region.log_density(Placing.of(flat, region.endmembers), bands) + np.log(region.share)
                    for region in self.regions
                ]
            )
            best, probability = scores.argmax(axis=0), 1 / np.exp(scores - scores.max(axis=0)).sum(axis=0)
        fractions, (residual, brightness) = np.zeros((len(flat), count)), np.ones((2, len(flat)))
        for at, (unmixer, columns) in enumerate(zip(self._unmixers, self.columns, strict=True)):
            inside = np.flatnonzero(best == at)
            found = unmixer(flat[inside])
            fractions[inside[:, None], list(columns)], residual[inside] = found.fractions, found.residual
            if found.brightness is not None:
                brightness[inside] = found.brightness
        fractions[np.isnan(residual)] = np.nan
        return PiecewiseUnmixed(
            fractions.reshape(*shape, count),
            residual.reshape(shape),
            brightness.reshape(shape) if self.constraint == "scaled" else None,
            region=best.reshape(shape),
            probability=probability.reshape(shape),
        )

    def mixture(self, unmixed: Unmixed) -> Floats:
        """The fitted spectra."""
        return Unmixer(self.spectra, self.constraint).mixture(unmixed)
