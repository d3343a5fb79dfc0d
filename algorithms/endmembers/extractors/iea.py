"""Iterative error analysis, as Zhang, Rivard and Rogge (2008) describe it."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from algorithms.arrays import Floats
from algorithms.endmembers.extractors.extremes import Extremes
from algorithms.endmembers.extractors.pixel_endmembers import Pick, Picks, spectra_of
from algorithms.endmembers.extractors.sketch import Sketch
from algorithms.scoring import spectral_angles
from algorithms.tiles import Tiles, mean_of
from algorithms.unmixing.linear import Unmixer


def iea(tiles: Tiles, count: int, *, candidates: int = 10, angle_degrees: float = 2.5) -> Iterator[Picks]:
    """Unmixes with what it has, starting from the mean, and adds the worst-fitted pixels that resemble the worst."""
    sketch, extremes = Sketch.of(tiles), Extremes(tiles)
    spectra = (sketch.mean if sketch else mean_of(tiles))[None]
    picks: Picks = ()
    while len(picks) < count:
        if len(picks) == 1:
            extremes.forget()
        bounds = partial(sketch.reach_from_simplex, spectra) if sketch else None
        worst, _, found = extremes.highest(partial(_distances, Unmixer(spectra)), candidates, bounds=bounds)
        similar = spectral_angles(found[:1], found)[0] <= np.radians(angle_degrees)
        similar[0] = True
        picks += (Pick(found[similar].mean(axis=0), tuple(worst[similar].tolist())),)
        spectra = spectra_of(picks)
        yield picks


def _distances(unmixer: Unmixer, pixels: Floats) -> Floats:
    return unmixer(pixels).residual * np.sqrt(pixels.shape[1])
