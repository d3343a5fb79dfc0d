"""Iterative error analysis, as Zhang, Rivard and Rogge (2008) describe it."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from algorithms.arrays import Floats
from algorithms.endmembers.extractors.pixel_endmembers import Picks, pick_at, spectra_of
from algorithms.scoring import spectral_angles
from algorithms.tiles import Tiles, largest, leading_axes
from algorithms.unmixing.linear import Unmixer


def iea(tiles: Tiles, count: int, *, candidates: int = 10, angle_degrees: float = 2.5) -> Iterator[Picks]:
    """Unmixes with what it has, starting from the mean, and adds the worst-fitted pixels that resemble the worst."""
    spectra = leading_axes(tiles, 1, np.float32).mean[None]
    picks: Picks = ()
    while len(picks) < count:
        worst = largest(tiles.each_pixel(partial(_residuals, Unmixer(spectra))), candidates)
        found = tiles.spectra_at(worst)
        similar = spectral_angles(found[:1], found)[0] <= np.radians(angle_degrees)
        similar[0] = True
        picks += (pick_at(tiles, worst[similar]),)
        spectra = spectra_of(picks)
        yield picks


def _residuals(unmixer: Unmixer, pixels: Floats) -> Floats:
    return unmixer(pixels).residual
