"""The bands of a scene that are better left out."""

import numpy as np

from algorithms.arrays import has_data
from algorithms.noise import without_wild_pixels
from algorithms.preparation.poor_bands import in_water_vapour, noisy_bands
from algorithms.unmixing.missing_bands import with_short_gaps_bridged
from app.engine.sampling import overview_grid
from app.model.scene import Scene

PIXELS_JUDGED = 6000


def poor_bands(scene: Scene) -> list[int]:
    """Among its good ones."""
    good, share_kept = scene.good_bands, 1 if scene.kept is None else max(scene.kept.mean(), 0.1)
    pixels = scene.unsmoothed.pixels(*overview_grid(scene, int(PIXELS_JUDGED / share_kept)))
    pixels = with_short_gaps_bridged(pixels.astype(np.float64))
    pixels = pixels[has_data(pixels)]
    tame = without_wild_pixels(pixels)
    poor = noisy_bands(tame if len(tame) > len(pixels) / 2 else pixels)
    if scene.wavelengths_nm is not None:
        poor |= in_water_vapour(scene.wavelengths_nm[good])
    return good[poor].tolist()
