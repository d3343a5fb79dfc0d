"""The bands of common multispectral sensors."""

import tomllib
from dataclasses import dataclass
from functools import cache
from importlib import resources

import numpy as np

from algorithms.arrays import Floats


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
