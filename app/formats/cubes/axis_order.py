"""Which axis of a bare array is its bands."""

import re
from math import isqrt

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from algorithms.spectra.band_axis import band_axis_odds
from app.formats.cubes.choices import AXIS_WORDS, UnknownAxesError
from app.model.cube import ArrayCube, Cube, ReorderedCube
from app.model.notice import Notice, note

LAST, FIRST, MIDDLE = "rows,cols,bands", "bands,rows,cols", "rows,bands,cols"
ORDERS = (FIRST, MIDDLE, LAST)
_NICKNAMES = {"bip": LAST, "last": LAST, "bsq": FIRST, "first": FIRST, "bil": MIDDLE}
SURE = 4.0
"""The log of the odds, about 50 to 1, at which any order is taken. The usual one need only be the likeliest."""
TINY, LEAD_WHEN_TINY = 1000, -2.0
"""An array of fewer values says little, and is most likely a script's example in the usual order."""
LEAD_OF_VALUES = 1.0
"""The log of the odds at which the values alone settle on the usual order."""
FEW_BANDS, LONGEST_SIDE = 16, 48


def parse_axes(text: str) -> tuple[int, int, int]:
    """Which of rows, columns and bands each stored axis is."""
    plain = re.sub(r"^bands?[ _-](?=first|last)", "", text.strip().lower())
    plain = _NICKNAMES.get(plain, {"chw": "brc", "hwc": "rcb"}.get(plain, plain))
    words = re.findall(r"[a-z]+", plain)
    roles = [
        at for word in (plain if len(words) == 1 else words) for at in range(3) if re.fullmatch(AXIS_WORDS[at], word)
    ]
    if sorted(roles) != [0, 1, 2] or len(words) not in (1, 3):
        raise InputError(
            f"'{text}' is no order of an array's axes.", hint=f"--axes takes them in order, such as {FIRST} or {LAST}."
        )
    return roles[0], roles[1], roles[2]


def in_order(stored: Cube, axes: str | None, usual: str = LAST) -> tuple[Cube, tuple[Notice, ...]]:
    """`stored` has the file's own order. Unless `axes` says, the values decide."""
    order, notices = (axes, ()) if axes else likely_order(stored, usual)
    return _reordered(stored, order), notices


def likely_order(stored: Cube, usual: str = LAST) -> tuple[str, tuple[Notice, ...]]:
    """Find the order of a bare array's axes, with a note unless it is plainly the `usual` one.

    Raises `UnknownAxesError` if there are signs of another order that do not settle it.
    """
    scores = band_axis_odds(sample := _sample(stored), stored.shape)
    if scores is None:
        return _order_by_shape(stored, usual)
    ranked = [ORDERS[axis] for axis in np.argsort(-scores, kind="stable")]
    runner_up, best = np.sort(scores)[1:]
    if best - runner_up > SURE:
        return ranked[0], (_taken(stored, ranked[0], usual),) * (ranked[0] != usual)
    # A cube may have as many rows as bands by chance, which is no reason to ask if its values speak for themselves.
    is_plain = _lead(band_axis_odds(sample, None), usual) > LEAD_OF_VALUES
    if _lead(scores, usual) < (LEAD_WHEN_TINY if np.prod(stored.shape) < TINY else 0) and not is_plain:
        raise UnknownAxesError(stored.shape, ranked)
    return usual, (_taken(stored, usual, next(each for each in ranked if each != usual)),)


def _lead(scores: Floats | None, order: str) -> float:
    """The log of the odds of that order against the likeliest other."""
    at = ORDERS.index(order)
    return 0.0 if scores is None else float(scores[at] - np.delete(scores, at).max())


def _order_by_shape(stored: Cube, usual: str) -> tuple[str, tuple[Notice, ...]]:
    """For values that tell nothing: the usual order, unless the shape is like that of another."""
    other = FIRST if usual == LAST else LAST
    far, middle, near = stored.shape[:: 1 if usual == LAST else -1]
    if near <= FEW_BANDS:
        return usual, ()
    if far == 1 and middle == near:
        return other, (_taken(stored, other, usual),)
    if far < min(middle, near) and (middle == near or (far <= FEW_BANDS and 3 * far <= min(middle, near))):
        if far * middle * near < TINY or (usual == LAST and _is_line_of_spectra(stored)):
            return usual, (_taken(stored, usual, other),)
        raise UnknownAxesError(stored.shape, [other, usual, MIDDLE])
    return usual, ()


def _is_line_of_spectra(stored: Cube) -> bool:
    """Tell whether an array's one or two rows hold spectra and not pictures, by folding its first into a square."""
    rows, cols, bands = stored.shape
    if rows > 2:
        return False
    side = min(isqrt(cols), LONGEST_SIDE)
    square = stored.read(slice(1), slice(side * side), np.arange(bands)).reshape(side, side, bands)
    return _lead(band_axis_odds(_sample(ArrayCube(square)), None), LAST) > SURE


def _taken(stored: Cube, order: str, otherwise: str) -> Notice:
    rows, cols, bands = _reordered(stored, order).shape
    place = ("first", "second", "last")[ORDERS.index(order)]
    return note(
        f"Nothing states the order of the axes. The bands are taken to come {place}: "
        f"{rows} rows, {cols} columns and {bands} bands.",
        hint=f"If that is wrong, give --axes {otherwise}.",
    )


def _reordered(stored: Cube, axes: str) -> Cube:
    roles = parse_axes(axes)
    return stored if roles == (0, 1, 2) else ReorderedCube.of(stored, roles)


def _sample(stored: Cube) -> Floats:
    """Alike along every axis, so that none is favoured."""
    down, across, along = (slice(None, None, -(-size // LONGEST_SIDE)) for size in stored.shape)
    return np.array(stored.read(down, across, np.arange(stored.shape[2])[along]), np.float64)
