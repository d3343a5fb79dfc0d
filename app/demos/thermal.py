"""The simulated thermal scene, and its targets."""

from functools import lru_cache
from typing import Any

import numpy as np

from algorithms.simulation.arid_site import Site, arid_site
from algorithms.simulation.mixtures import sketched_spectrum
from app.demos.definitions import definitions, wavelengths_of
from app.model.cube import ArrayCube
from app.model.notice import note
from app.model.roi import Feature, pixel_at
from app.model.scene import Scene, Source


@lru_cache(1)
def thermal_site(seed: int) -> Site:
    definition = definitions()["thermal"]
    wavelengths = wavelengths_of(definition)
    spectra = {name: sketched_spectrum(points, wavelengths, 45) for name, points in definition["spectra"].items()}
    leaf, fines = spectra.pop("leaf"), spectra.pop("fines")
    return arid_site(wavelengths, np.array(list(spectra.values())), leaf, fines, seed)


def scene(definition: dict[str, Any], source: Source) -> Scene:
    notice = note("This scene is simulated, from three soils, stones, shrubs and patches of disturbed soil.")
    cube = ArrayCube(thermal_site(definition["seed"]).radiance)
    return Scene(definition["title"], cube, source, wavelengths_of(definition), notices=(notice,))


def targets(definition: dict[str, Any], source: Source) -> list[Feature]:
    places = thermal_site(definitions()["thermal"]["seed"]).targets
    return [Feature("Targets", None, [pixel_at(col, row) for row, col in places])]
