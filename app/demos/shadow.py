"""The simulated scene with cast shadows, and its truth."""

from functools import cache
from typing import Any

import numpy as np

from algorithms.arrays import Floats
from algorithms.simulation.mixtures import sketched_spectrum, with_noise
from algorithms.simulation.shadows import COVERS, Yard, shadowed_yard, skylight_share
from app.demos.definitions import absorbed_bands, definitions, wavelengths_of
from app.model.cube import ArrayCube
from app.model.notice import note
from app.model.roi import Feature, Pixels
from app.model.scene import Scene, Source
from app.model.spectra import Spectra


@cache
def shadow_truth() -> tuple[Floats, Floats, Yard]:
    """The wavelengths, the (covers, bands) sunlit spectra, and the ground."""
    definition = definitions()["shadow"]
    wavelengths, sketches = (
        wavelengths_of(definition),
        {"grass": definitions()["terrain"]["spectra"]["vegetation"], **definition["spectra"]},
    )
    spectra = np.array([sketched_spectrum(sketches[cover], wavelengths, 25) for cover in COVERS])
    return wavelengths, spectra, shadowed_yard(definition["seed"])


def scene(definition: dict[str, Any], source: Source) -> Scene:
    wavelengths, spectra, yard = shadow_truth()
    skylight = skylight_share(wavelengths)
    light = yard.sun[..., None] * (1 - skylight) + yard.sky[..., None] * skylight
    clean = (yard.fractions @ spectra * light * yard.texture[..., None]).astype(np.float32)
    return Scene(
        definition["title"],
        ArrayCube(with_noise(clean, definition["snr_db"], np.random.default_rng(definition["seed"]))),
        source,
        wavelengths,
        bad_bands=absorbed_bands(wavelengths),
        notices=(note(f"This scene is simulated, from {', '.join(COVERS)}."),),
    )


def materials(definition: dict[str, Any], source: Source) -> Spectra:
    wavelengths, spectra, _ = shadow_truth()
    colours = tuple(definitions()["shadow"]["colours"][cover] for cover in COVERS)
    return Spectra(tuple(map(str.capitalize, COVERS)), spectra, wavelengths, source, colours=colours)


def ratio(definition: dict[str, Any], source: Source) -> Spectra:
    wavelengths = shadow_truth()[0]
    return Spectra(("R",), skylight_share(wavelengths)[None], wavelengths, source)


def classes(definition: dict[str, Any], source: Source) -> list[Feature]:
    colours, fractions = definitions()["shadow"]["colours"], shadow_truth()[2].fractions
    return [
        Feature(cover.capitalize(), colours[cover], [Pixels.of(fractions[:, :, at] == 1)])
        for at, cover in enumerate(COVERS)
    ]
