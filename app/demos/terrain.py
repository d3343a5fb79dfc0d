"""The simulated terrain, and the pair for sharpening that is made from it."""

from typing import Any

import numpy as np

from algorithms.arrays import Floats
from algorithms.simulation.mixtures import sketched_spectrum, with_noise
from algorithms.simulation.terrain import COVERS, terrain_fractions
from app.demos.definitions import absorbed_bands, definitions, wavelengths_of
from app.model.cube import ArrayCube
from app.model.notice import note
from app.model.scene import Scene, Source
from app.model.sensor_bands import sensors

PAIR_MARGIN = 4


def terrain_truth(shape: tuple[int, int] | None = None) -> tuple[Floats, Floats, Floats]:
    """The simulated terrain's wavelengths, its (5, bands) endmembers and its (rows, cols, 5) fractions."""
    definition = definitions()["terrain"]
    wavelengths = wavelengths_of(definition)
    spectra = np.array([sketched_spectrum(definition["spectra"][cover], wavelengths) for cover in COVERS])
    return wavelengths, spectra, terrain_fractions(shape or tuple(definition["shape"]), definition["seed"])


def _mixed(
    definition: dict[str, Any], source: Source, wavelengths: Floats, spectra: Floats, fractions: Floats
) -> Scene:
    clean = fractions.astype(np.float32) @ spectra.astype(np.float32)
    cube = with_noise(clean, definition["snr_db"], np.random.default_rng(definitions()["terrain"]["seed"]))
    return Scene(
        definition["title"],
        ArrayCube(cube),
        source,
        wavelengths_nm=wavelengths,
        bad_bands=absorbed_bands(wavelengths),
        notices=(note(f"This scene is simulated, from five materials: {', '.join(COVERS)}."),),
    )


def scene(definition: dict[str, Any], source: Source) -> Scene:
    return _mixed(definition, source, *terrain_truth())


def pair_truth(corner: tuple[int, int]) -> tuple[Floats, Floats, Floats]:
    """As `terrain_truth`, on the sharp grid of the pair, from that corner of a slightly larger landscape."""
    rows, cols = definitions()["sharp"]["shape"]
    wavelengths, spectra, fractions = terrain_truth((rows + PAIR_MARGIN, cols + PAIR_MARGIN))
    return wavelengths, spectra, fractions[corner[0] :, corner[1] :][:rows, :cols]


def coarse(definition: dict[str, Any], source: Source) -> Scene:
    (wavelengths, spectra, fractions), ratio = pair_truth(definition["corner"]), definition["ratio"]
    blocks = fractions.reshape(len(fractions) // ratio, ratio, -1, ratio, len(spectra)).mean(axis=(1, 3))
    return _mixed(definition, source, wavelengths, spectra, blocks)


def sharp(definition: dict[str, Any], source: Source) -> Scene:
    wavelengths, spectra, fractions = pair_truth(definition["corner"])
    responses = sensors()[definition["sensor"]].responses(wavelengths)
    return _mixed(definition, source, wavelengths @ responses, spectra @ responses, fractions)
