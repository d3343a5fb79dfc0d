"""Finds values that a sensor, or a file's number type, has cut off."""

import numpy as np

from algorithms.arrays import Floats, Mask

FEWEST_PIXELS = 4
PILED = 4.0
"""Cut-off values pile up: this many times more pixels hold the highest value than hold any of the next few."""
NEXT_FEW = 5


def saturated(pixels: Floats) -> Mask:
    """For (N, bands) pixels, which values sit at a ceiling of their band."""
    at_top = pixels == pixels.max(axis=0)
    for band in np.flatnonzero(at_top.sum(axis=0) >= FEWEST_PIXELS):
        counts = np.unique(pixels[:, band], return_counts=True)[1]
        if len(counts) <= NEXT_FEW or counts[-1] < PILED * counts[-1 - NEXT_FEW : -1].max():
            at_top[:, band] = False
    at_top &= at_top.sum(axis=0) >= FEWEST_PIXELS
    # Copies of one bright spectrum, as of fill or in a scene without noise, pile up too.
    clipped = pixels[at_top.any(axis=1)]
    return at_top & (len(np.unique(clipped, axis=0)) > len(clipped) / 4)
