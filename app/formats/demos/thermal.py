"""The simulated thermal scene, and its targets."""

from functools import lru_cache
from typing import Any

import numpy as np

from algorithms.simulation.arid_site import Site, arid_site
from algorithms.simulation.mixtures import sketched_spectrum
from app.formats.demos.recipes import recipes, wavelengths_of
from app.formats.roi_vectors import Feature, pixel_at
from app.model.cube import ArrayCube
from app.model.scene import Scene, Source


@lru_cache(1)
def thermal_site(seed: int) -> Site:
    recipe = recipes()["thermal"]
    wavelengths = wavelengths_of(recipe)
    spectra = {name: sketched_spectrum(points, wavelengths, 45) for name, points in recipe["spectra"].items()}
    leaf, fines = spectra.pop("leaf"), spectra.pop("fines")
    return arid_site(wavelengths, np.array(list(spectra.values())), leaf, fines, seed)


def scene(recipe: dict[str, Any], source: Source) -> Scene:
    notice = "This scene is simulated, from three soils, stones, shrubs and patches of disturbed soil."
    cube = ArrayCube(thermal_site(recipe["seed"]).radiance)
    return Scene(recipe["title"], cube, source, wavelengths_of(recipe), notices=(notice,))


def targets(recipe: dict[str, Any], source: Source) -> list[Feature]:
    places = thermal_site(recipes()["thermal"]["seed"]).targets
    return [Feature("Targets", None, [pixel_at(col, row) for row, col in places])]
