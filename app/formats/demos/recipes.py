"""The samples' recipes."""

import tomllib
from functools import cache
from importlib import resources
from typing import Any

import numpy as np

from algorithms.arrays import Floats


@cache
def recipes() -> dict[str, Any]:
    return tomllib.loads(resources.files("resources").joinpath("demos.toml").read_text(encoding="utf-8"))


def wavelengths_of(recipe: dict[str, Any]) -> Floats:
    span = recipe["wavelengths_nm"]
    return np.linspace(span["first"], span["last"], span["count"])


def absorbed_bands(wavelengths: Floats) -> frozenset[int]:
    """Those that water vapour takes."""
    within = [(wavelengths > low) & (wavelengths < high) for low, high in recipes()["terrain"]["absorbed_nm"]]
    return frozenset(np.flatnonzero(np.any(within, axis=0)).tolist())
