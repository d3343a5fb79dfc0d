"""The bands of common multispectral sensors."""

import tomllib
from dataclasses import dataclass
from functools import cache
from importlib import resources

import numpy as np

from algorithms.arrays import Floats

SAME_CENTRE = 0.011
"""As a share of the wavelength."""


@dataclass(frozen=True)
class Sensor:
    title: str
    bands: list[list[float]]
    """Each one's edges, in nm."""

    def responses(self, wavelengths_nm: Floats) -> Floats:
        """(wavelengths, bands) weights that average each band that the wavelengths reach."""
        low, high = np.transpose(self.bands)
        inside = (wavelengths_nm[:, None] >= low) & (wavelengths_nm[:, None] <= high)
        inside = inside[:, inside.any(axis=0)]
        return inside / inside.sum(axis=0)


@cache
def sensors() -> dict[str, Sensor]:
    tables = tomllib.loads(resources.files("resources").joinpath("sensors.toml").read_text(encoding="utf-8"))
    return {name: Sensor(**table) for name, table in tables.items()}


def nominal_widths(wavelengths_nm: Floats) -> Floats | None:
    """If each of three or more wavelengths is the centre of another band of one known sensor."""
    best, widths = SAME_CENTRE, None
    for sensor in sensors().values() if len(wavelengths_nm) > 2 else ():
        apart = np.abs(np.mean(sensor.bands, axis=1) / wavelengths_nm[:, None] - 1)
        nearest = apart.argmin(axis=1)
        if len(set(nearest)) == len(nearest) and (worst := apart.min(axis=1).max()) < best:
            best, widths = worst, np.ptp(sensor.bands, axis=1)[nearest].astype(float)
    return widths
