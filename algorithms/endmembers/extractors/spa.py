"""The successive projection algorithm (Zhang, Rivard and Rogge 2008)."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from algorithms.arrays import Floats, Integers, Mask, squared_norms
from algorithms.endmembers.extractors.extremes import Extremes
from algorithms.endmembers.extractors.pixel_endmembers import Pick, Picks
from algorithms.endmembers.extractors.sketch import Sketch
from algorithms.products import Products, in_either_order
from algorithms.scoring import spectral_angles
from algorithms.tiles import Tiles

WIDENING = (10, 20, 40, 80, 160)
NEARLY_AS_EXTREME, SUSPICIOUSLY_EXTREME = 0.9, 1.5


def spa(
    tiles: Tiles, count: int, *, candidates: int | None = None, angle_degrees: float = 2.5, adjacency: int = 1
) -> Iterator[Picks]:
    """Adds one endmember a step.

    Each is the mean of the most extreme of `candidates` pixels that has adjacent, similar ones among them. If none
    has, it is the most extreme pixel alone. With `candidates` None the paper's 10 are widened as needed, since ten
    bad pixels, or a large pure area, would otherwise leave no two together.
    """
    sketch, extremes, basis = Sketch.of(tiles), Extremes(tiles), np.empty((0, tiles.bands))
    picks: Picks = ()
    while len(picks) < count:
        # The second endmember is the farthest from the first itself, not from its line.
        if len(picks) == 1:
            extremes.forget()
            span = Products(picks[0].spectrum, basis[:0])
            bounds = partial(sketch.reach_from_simplex, picks[0].spectrum[None]) if sketch else None
        else:
            span = Products(np.zeros(tiles.bands), basis)
            bounds = partial(sketch.reach_from_span, basis) if sketch else None
        # Pixels lie off their own mean, so the same group could otherwise be taken again.
        taken = np.array([position for pick in picks for position in pick.positions], np.intp)
        top, distances, spectra = extremes.highest(partial(_distances, span), candidates or WIDENING[-1], taken, bounds)
        if not len(top):
            return
        places = np.divmod(top, tiles.cols)
        group = _group(places, spectra, distances, np.radians(angle_degrees), adjacency, candidates is None)
        picks += (Pick(spectra[group].mean(axis=0), tuple(top[group].tolist())),)
        yield picks
        newest = picks[-1].spectrum
        direction = newest - basis.T @ (basis @ newest)
        if np.linalg.norm(direction) <= 1e-9 * np.linalg.norm(newest):
            return
        basis = np.vstack([basis, direction / np.linalg.norm(direction)])


def volume_ratios(spectra: Floats) -> Floats:
    """Equation 11 for 2, 3, … endmembers: each new vertex's height over the simplex before, divided by l − 1."""
    heights = np.abs(np.linalg.qr((spectra[1:] - spectra[0]).T).R.diagonal())
    return np.pad(heights, (0, len(spectra) - 1 - len(heights))) / np.arange(1, len(spectra))


def _distances(span: Products, pixels: Floats) -> Floats:
    along, energy = span(in_either_order(pixels))
    return np.sqrt(np.maximum(energy - squared_norms(along), 0))


def _group(
    places: tuple[Integers, Integers], spectra: Floats, distances: Floats, angle: float, adjacency: int, widen: bool
) -> Integers:
    """Which of the candidates, which are at these rows and columns."""
    (rows, cols), top = places, np.arange(len(spectra))
    near = (np.abs(rows[:, None] - rows) <= adjacency) & (np.abs(cols[:, None] - cols) <= adjacency)
    for size in WIDENING if widen else (len(top),):
        similar: Mask = spectral_angles(spectra[:size], spectra[:size]) <= angle
        np.fill_diagonal(similar, True)
        together = similar & near[:size, :size]
        partnered, resembled = (np.flatnonzero(matrix.sum(axis=1) > 1) for matrix in (together, similar))
        if len(partnered):
            ratio = distances[resembled[0]] / (distances[partnered[0]] or 1e-300)
            # Far down the list, neighbours turn up by chance among pixels that are less pure than the best.
            if size == WIDENING[0] or not widen or not 1 / NEARLY_AS_EXTREME < ratio < SUSPICIOUSLY_EXTREME:
                return top[:size][together[partnered[0]]]
    return top[resembled[:1]] if widen and len(resembled) else top[:1]
