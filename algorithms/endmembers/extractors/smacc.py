"""The sequential maximum angle convex cone, as implemented by Spectral Python, but without holding the cube."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from algorithms.arrays import Floats
from algorithms.endmembers.extractors.pixel_endmembers import Picks, pick_at
from algorithms.parallel import for_chunks
from algorithms.tiles import Tiles, leading_axes, scores_on

COMPONENTS, PIXELS_AT_ONCE = 25, 16_384


def smacc(tiles: Tiles, count: int) -> Iterator[Picks]:
    """Adds the pixel with the longest residual, then takes from every pixel as much of it as keeps amounts positive."""
    about_origin = leading_axes(tiles, max(COMPONENTS, count), np.float32, about_origin=True)
    residuals, positions = scores_on(
        tiles, about_origin.mean, about_origin.axes / np.sqrt(about_origin.variances.sum())
    )
    amounts = tiles.allocate((count, len(positions)), np.float32)
    lengths = np.einsum("ij,ij->j", residuals, residuals)
    picks: Picks = ()
    for step in range(count):
        newest = int(lengths.argmax())
        if lengths[newest] < 1e-12:
            return
        picks += (pick_at(tiles, positions[[newest]]),)
        yield picks
        if step + 1 < count:
            chosen = residuals[:, newest].copy(), amounts[:step, newest].copy()
            take = partial(_take_out, residuals, amounts[: step + 1], lengths, newest, *chosen)
            for_chunks(take, len(positions), smallest=PIXELS_AT_ONCE, largest=PIXELS_AT_ONCE)


def _take_out(
    residuals: Floats, amounts: Floats, lengths: Floats, newest: int, direction: Floats, recipe: Floats, some: slice
) -> None:
    own, earlier = residuals[:, some], amounts[:-1, some]
    taken = np.maximum(direction @ own / (direction @ direction), 0)
    for at in np.flatnonzero(recipe > 0):
        np.minimum(taken, earlier[at] / recipe[at], out=taken)
    if some.start <= newest < some.stop:
        taken[newest - some.start] = 1
    own -= direction[:, None] * taken
    for at in np.flatnonzero(recipe):
        np.maximum(earlier[at] - recipe[at] * taken, 0, out=earlier[at])
    amounts[-1, some], lengths[some] = taken, np.einsum("ij,ij->j", own, own)
