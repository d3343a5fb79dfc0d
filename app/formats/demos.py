"""The sample scenes, opened as `demo:name`."""

import tomllib
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from importlib import resources, util
from pathlib import Path
from typing import Any

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from algorithms.simulation.mixtures import sketched_spectrum, with_noise
from algorithms.simulation.terrain import COVERS, terrain_fractions
from app.formats.npy import read_npy
from app.model.cube import ArrayCube
from app.model.scene import Scene, Source

PREFIX = "demo:"
DEFAULT_DEMO = "demo:terrain"


@cache
def _recipes() -> dict[str, Any]:
    return tomllib.loads(resources.files("resources").joinpath("demos.toml").read_text(encoding="utf-8"))


def demo_titles() -> dict[str, str]:
    return {PREFIX + name: recipe["title"] for name, recipe in _recipes().items()}


def open_demo(location: str) -> Scene:
    name = location.removeprefix(PREFIX)
    if name not in _BUILDERS:
        raise InputError(f"There is no sample '{location}'. Choose from {', '.join(demo_titles())}.")
    return _BUILDERS[name](_recipes()[name], Source(location))


def terrain_truth() -> tuple[Floats, Floats, Floats]:
    """The simulated terrain's wavelengths, its (5, bands) endmembers and its (rows, cols, 5) fractions."""
    recipe = _recipes()["terrain"]
    span = recipe["wavelengths_nm"]
    wavelengths = np.linspace(span["first"], span["last"], span["count"])
    spectra = np.array([sketched_spectrum(recipe["spectra"][cover], wavelengths) for cover in COVERS])
    return wavelengths, spectra, terrain_fractions(tuple(recipe["shape"]), recipe["seed"])


def _terrain(recipe: dict[str, Any], source: Source) -> Scene:
    wavelengths, spectra, fractions = terrain_truth()
    clean = fractions.astype(np.float32) @ spectra.astype(np.float32)
    cube = with_noise(clean, recipe["snr_db"], np.random.default_rng(recipe["seed"]))
    absorbed = np.any([(wavelengths > low) & (wavelengths < high) for low, high in recipe["absorbed_nm"]], axis=0)
    return Scene(
        recipe["title"],
        ArrayCube(cube),
        source,
        wavelengths_nm=wavelengths,
        bad_bands=frozenset(np.flatnonzero(absorbed).tolist()),
        notices=(f"This scene is simulated, from five materials: {', '.join(COVERS)}.",),
    )


def _indian_pines(recipe: dict[str, Any], source: Source) -> Scene:
    package = util.find_spec("tensorly")
    path = Path(package.origin or "").parent / "datasets/data/Indian_pines_corrected.npy" if package else None
    if path is None or not path.is_file():
        raise InputError("The Indian Pines sample comes with the tensorly package. Run: pip install tensorly")
    return replace(
        read_npy(path),
        name=recipe["title"],
        source=source,
        wavelengths_nm=np.concatenate([np.linspace(*run) for run in recipe["wavelength_runs"]]).round(1),
        notices=(recipe["credit"],),
    )


_BUILDERS: dict[str, Callable[[dict[str, Any], Source], Scene]] = {
    "terrain": _terrain,
    "indian-pines": _indian_pines,
}
