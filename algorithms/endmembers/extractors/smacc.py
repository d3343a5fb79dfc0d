"""The sequential maximum angle convex cone, as implemented by Spectral Python, but without holding the cube."""

from collections.abc import Iterator

import numpy as np

from algorithms.endmembers.extractors.pixel_endmembers import Picks, pick_at
from algorithms.interruption import stop_point
from algorithms.tiles import Tiles, leading_axes, scores_on

COMPONENTS = 25


def smacc(tiles: Tiles, count: int) -> Iterator[Picks]:
    """Adds the pixel with the longest residual, then takes from every pixel as much of it as keeps amounts positive."""
    about_origin = leading_axes(tiles, max(COMPONENTS, count), np.float32, about_origin=True)
    residuals, positions = scores_on(
        tiles, about_origin.mean, about_origin.axes / np.sqrt(about_origin.variances.sum())
    )
    amounts = tiles.allocate((count, len(positions)), np.float32)
    picks: Picks = ()
    for step in range(count):
        lengths = np.einsum("ij,ij->j", residuals, residuals)
        newest = int(lengths.argmax())
        if lengths[newest] < 1e-12:
            return
        picks += (pick_at(tiles, positions[[newest]]),)
        yield picks
        direction, recipe = residuals[:, newest].copy(), amounts[:step, newest].copy()
        taken = np.maximum(direction @ residuals / lengths[newest], 0)
        for earlier in np.flatnonzero(recipe > 0):
            np.minimum(taken, amounts[earlier] / recipe[earlier], out=taken)
        taken[newest] = 1
        for residual, share in zip(residuals, direction, strict=True):
            stop_point()
            residual -= share * taken
        for amount, share in zip(amounts, recipe, strict=False):
            np.maximum(amount - share * taken, 0, out=amount)
        amounts[step] = taken
