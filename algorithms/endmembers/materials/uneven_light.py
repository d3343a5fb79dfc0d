"""Tells whether slopes and shade change a scene's pixels more than its materials do."""

import numpy as np

from algorithms.arrays import Floats, is_non_negative
from algorithms.endmembers.materials.misfit import dimmest_of
from algorithms.endmembers.snapshot import PruningPath
from algorithms.noise import FEWEST_BANDS, without_wild_pixels
from algorithms.principal_axes import principal_axes
from algorithms.unmixing.choice import UnmixingChooser

FEWEST_PIXELS, MOST_PIXELS = 100, 3000
DIMENSIONS, NEIGHBOURS = 5, 10
BRIGHTEST_SHADE = 2.0
"""Times the brightness below which shapes count for less."""


def may_be_misled_by_light(path: PruningPath, pixels: Floats) -> bool:
    """Of a search on these (N, bands) pixels that took their brightness at face value."""
    pixels, spectra = pixels[:, path.bands], path.solutions[path.automatic_count].endmembers[:, path.bands]
    if not light_is_uneven(pixels):
        return False
    # Where nothing but noise is left the light has been allowed for, unless by giving shade an endmember.
    may_be_shade = np.linalg.norm(spectra, axis=1).min() < BRIGHTEST_SHADE * dimmest_of(pixels)
    return bool(may_be_shade or not UnmixingChooser(pixels).leaves_only_noise(spectra, "scaled"))


def light_is_uneven(pixels: Floats) -> bool:
    """Whether (N, bands) pixels of the same shape differ in brightness by more than the scene's shapes differ.

    A dark material's shape foretells its brightness, unless it is mixed through others and too dark to tint them.
    """
    from scipy.spatial import KDTree

    pixels = pixels[:: len(pixels) // MOST_PIXELS + 1].astype(np.float64)
    pixels = without_wild_pixels(pixels[pixels.any(axis=1)])
    if len(pixels) < FEWEST_PIXELS or pixels.shape[1] < FEWEST_BANDS or not is_non_negative(pixels):
        return False
    brightness = np.linalg.norm(pixels, axis=1)
    shapes = pixels / brightness[:, None]
    shapes = principal_axes(shapes, DIMENSIONS).project(shapes)
    foretold = brightness[KDTree(shapes).query(shapes, NEIGHBOURS + 1)[1][:, 1:]].mean(axis=1)
    return bool(np.linalg.norm(brightness - foretold) > np.linalg.norm(brightness[:, None] * shapes))
