"""The successive projection algorithm (Zhang, Rivard and Rogge 2008)."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from algorithms.arrays import Floats, Integers, Mask, squared_norms
from algorithms.endmembers.extractors.pixel_endmembers import Picks, pick_at
from algorithms.scoring import spectral_angles
from algorithms.tiles import Tiles, largest

WIDENING = (10, 20, 40, 80, 160)
NEARLY_AS_EXTREME, SUSPICIOUSLY_EXTREME = 0.9, 1.5


def spa(
    tiles: Tiles, count: int, *, candidates: int | None = None, angle_degrees: float = 2.5, adjacency: int = 1
) -> Iterator[Picks]:
    """Adds one endmember a step, in one pass over the cube each.

    Each is the mean of the most extreme of `candidates` pixels that has adjacent, similar ones among them. If none
    has, it is the most extreme pixel alone. With `candidates` None the paper's 10 are widened as needed, since ten
    bad pixels, or a large pure area, would otherwise leave no two together.
    """
    # Squared distances from the span of the endmembers so far.
    extremity = remaining = tiles.each_pixel(lambda pixels: squared_norms(pixels.astype(np.float64)))
    picks: Picks = ()
    basis = np.empty((0, tiles.bands))
    while len(picks) < count:
        top = largest(extremity, candidates or WIDENING[-1])
        if not len(top):
            return
        group = _group(
            tiles, top, np.sqrt(np.maximum(extremity[top], 0)), np.radians(angle_degrees), adjacency, candidates is None
        )
        picks += (pick_at(tiles, group),)
        yield picks
        newest = picks[-1].spectrum
        direction = newest - basis.T @ (basis @ newest)
        if len(picks) == count or np.linalg.norm(direction) <= 1e-9 * np.linalg.norm(newest):
            return
        basis = np.vstack([basis, direction / np.linalg.norm(direction)])
        along = tiles.each_pixel(partial(_along, basis[-1]))
        remaining = remaining - along**2
        # Pixels lie off their own mean, so the same group could otherwise be taken again.
        remaining[group] = np.nan
        # The second endmember is the farthest from the first itself, not from its line.
        extremity = remaining + (along - np.linalg.norm(newest)) ** 2 if len(picks) == 1 else remaining


def volume_ratios(spectra: Floats) -> Floats:
    """Equation 11 for 2, 3, … endmembers: each new vertex's height over the simplex before, divided by l − 1."""
    heights = np.abs(np.linalg.qr((spectra[1:] - spectra[0]).T).R.diagonal())
    return np.pad(heights, (0, len(spectra) - 1 - len(heights))) / np.arange(1, len(spectra))


def _along(axis: Floats, pixels: Floats) -> Floats:
    return (pixels @ axis.astype(pixels.dtype)).astype(np.float64)


def _group(tiles: Tiles, top: Integers, distances: Floats, angle: float, adjacency: int, widen: bool) -> Integers:
    rows, cols = np.divmod(top, tiles.cols)
    near = (np.abs(rows[:, None] - rows) <= adjacency) & (np.abs(cols[:, None] - cols) <= adjacency)
    for size in WIDENING if widen else (len(top),):
        spectra = tiles.spectra_at(top[:size])
        similar: Mask = spectral_angles(spectra, spectra) <= angle
        np.fill_diagonal(similar, True)
        together = similar & near[:size, :size]
        partnered, resembled = (np.flatnonzero(matrix.sum(axis=1) > 1) for matrix in (together, similar))
        if len(partnered):
            ratio = distances[resembled[0]] / (distances[partnered[0]] or 1e-300)
            # Far down the list, neighbours turn up by chance among pixels that are less pure than the best.
            if size == WIDENING[0] or not widen or not 1 / NEARLY_AS_EXTREME < ratio < SUSPICIOUSLY_EXTREME:
                return top[:size][together[partnered[0]]]
    return top[resembled[:1]] if widen and len(resembled) else top[:1]
