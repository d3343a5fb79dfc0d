"""The magic wand: a patch of pixels that are like the one clicked."""

import numpy as np

from algorithms.arrays import Mask, squared_norms
from algorithms.errors import InputError
from app.engine.sampling import overview_grid
from app.engine.work import Work, by_tiles
from app.model.scene import Scene

DARKEST_FOR_WAND = 0.4
"""The wand's tolerance is a share of the clicked pixel's brightness, or of this much of the scene's if that is more."""


def similar_pixels(scene: Scene, row: int, col: int, tolerance: float) -> Work[Mask]:
    """The magic wand: the connected pixels whose spectra differ from this one's by less than `tolerance`."""
    from scipy.ndimage import label

    seed = scene.spectrum(row, col)[scene.good_bands]
    if not np.isfinite(seed).all():
        raise InputError("That pixel has no data, so there is nothing to match.")
    usual = np.nanmedian(np.append(squared_norms(scene.pixels(*overview_grid(scene, 500))), seed @ seed))
    limit = tolerance**2 * max(seed @ seed, DARKEST_FOR_WAND**2 * usual)
    parts = yield from by_tiles(
        "Finding similar pixels", lambda rows: squared_norms(scene.pixels(rows) - seed) <= limit, scene.tiles()
    )
    patches = label(np.concatenate(parts).reshape(scene.rows, scene.cols), np.ones((3, 3)))[0]
    return patches == patches[row, col]
