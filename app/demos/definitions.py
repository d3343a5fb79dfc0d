"""What `resources/demos.toml` says of each sample."""

import tomllib
from functools import cache
from importlib import resources
from typing import Any

import numpy as np

from algorithms.arrays import Floats


@cache
def definitions() -> dict[str, Any]:
    return tomllib.loads(resources.files("resources").joinpath("demos.toml").read_text(encoding="utf-8"))


def wavelengths_of(definition: dict[str, Any]) -> Floats:
    span = definition["wavelengths_nm"]
    return np.linspace(span["first"], span["last"], span["count"])


def absorbed_bands(wavelengths: Floats) -> frozenset[int]:
    """Those that water vapour takes."""
    within = [(wavelengths > low) & (wavelengths < high) for low, high in definitions()["terrain"]["absorbed_nm"]]
    return frozenset(np.flatnonzero(np.any(within, axis=0)).tolist())
