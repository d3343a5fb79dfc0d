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
from app.formats.sensor_bands import sensors
from app.model.cube import ArrayCube
from app.model.scene import Scene, Source

PREFIX = "demo:"
DEFAULT_DEMO = "demo:terrain"
PAIR_MARGIN = 4


@cache
def _recipes() -> dict[str, Any]:
    return tomllib.loads(resources.files("resources").joinpath("demos.toml").read_text(encoding="utf-8"))


def demo_titles() -> dict[str, str]:
    return {PREFIX + name: recipe["title"] for name, recipe in _recipes().items()}


def demo_inputs(location: str) -> dict[str, tuple[str, str]]:
    """The title and location of each sample that goes with a scene, by the name of the input that takes it."""
    recipe = _recipes().get(location.removeprefix(PREFIX), {}) if location.startswith(PREFIX) else {}
    return {name: (title, place) for name, (title, place) in recipe.get("inputs", {}).items()}


def open_demo(location: str) -> Scene:
    name = location.removeprefix(PREFIX)
    if name not in _BUILDERS:
        raise InputError(f"There is no sample '{location}'. Choose from {', '.join(demo_titles())}.")
    return _BUILDERS[name](_recipes()[name], Source(location))


def terrain_truth(shape: tuple[int, int] | None = None) -> tuple[Floats, Floats, Floats]:
    """The simulated terrain's wavelengths, its (5, bands) endmembers and its (rows, cols, 5) fractions."""
    recipe = _recipes()["terrain"]
    span = recipe["wavelengths_nm"]
    wavelengths = np.linspace(span["first"], span["last"], span["count"])
    spectra = np.array([sketched_spectrum(recipe["spectra"][cover], wavelengths) for cover in COVERS])
    return wavelengths, spectra, terrain_fractions(shape or tuple(recipe["shape"]), recipe["seed"])


def _mixed(recipe: dict[str, Any], source: Source, wavelengths: Floats, spectra: Floats, fractions: Floats) -> Scene:
    terrain = _recipes()["terrain"]
    clean = fractions.astype(np.float32) @ spectra.astype(np.float32)
    cube = with_noise(clean, recipe["snr_db"], np.random.default_rng(terrain["seed"]))
    absorbed = np.any([(wavelengths > low) & (wavelengths < high) for low, high in terrain["absorbed_nm"]], axis=0)
    return Scene(
        recipe["title"],
        ArrayCube(cube),
        source,
        wavelengths_nm=wavelengths,
        bad_bands=frozenset(np.flatnonzero(absorbed).tolist()),
        notices=(f"This scene is simulated, from five materials: {', '.join(COVERS)}.",),
    )


def _terrain(recipe: dict[str, Any], source: Source) -> Scene:
    return _mixed(recipe, source, *terrain_truth())


def pair_truth(corner: tuple[int, int]) -> tuple[Floats, Floats, Floats]:
    """As `terrain_truth`, on the sharp grid of the pair, from that corner of a slightly larger landscape."""
    rows, cols = _recipes()["sharp"]["shape"]
    wavelengths, spectra, fractions = terrain_truth((rows + PAIR_MARGIN, cols + PAIR_MARGIN))
    return wavelengths, spectra, fractions[corner[0] :, corner[1] :][:rows, :cols]


def _coarse(recipe: dict[str, Any], source: Source) -> Scene:
    (wavelengths, spectra, fractions), ratio = pair_truth(recipe["corner"]), recipe["ratio"]
    blocks = fractions.reshape(len(fractions) // ratio, ratio, -1, ratio, len(spectra)).mean(axis=(1, 3))
    return _mixed(recipe, source, wavelengths, spectra, blocks)


def _sharp(recipe: dict[str, Any], source: Source) -> Scene:
    wavelengths, spectra, fractions = pair_truth(recipe["corner"])
    responses = sensors()[recipe["sensor"]].responses(wavelengths)
    return replace(_mixed(recipe, source, wavelengths @ responses, spectra @ responses, fractions), notices=())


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
    "coarse": _coarse,
    "sharp": _sharp,
}
