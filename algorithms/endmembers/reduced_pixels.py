"""Pixels on their leading principal components, at unit total variance, so that no setting depends on units."""

from dataclasses import dataclass, replace

import numpy as np

from algorithms.arrays import Floats, Integers, Mask, squared_norms
from algorithms.principal_axes import PrincipalAxes, principal_axes


@dataclass(frozen=True, eq=False)
class Reduced:
    points: Floats
    leftover: Floats
    """Each pixel's squared distance from the components' flat, which no endmember in that flat can explain."""
    axes: PrincipalAxes
    unit: float

    @classmethod
    def of(cls, spectra: Floats, components: int) -> "Reduced":
        axes = principal_axes(spectra, components)
        unit = float(np.sqrt(axes.variances.sum()))
        points = axes.project(spectra) / unit
        leftover = squared_norms(spectra - axes.restore(points * unit)) / unit**2
        return cls(points, leftover, axes, unit)

    def __len__(self) -> int:
        return len(self.points)

    @property
    def bands(self) -> int:
        return len(self.axes.mean)

    def part(self, which: Mask | Integers) -> "Reduced":
        return replace(self, points=self.points[which], leftover=self.leftover[which])

    def project(self, spectra: Floats) -> Floats:
        return self.axes.project(spectra) / self.unit

    def restore(self, points: Floats) -> Floats:
        return self.axes.restore(points * self.unit)
