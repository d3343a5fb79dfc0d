"""Which axis of a bare array is its bands."""

import re

import numpy as np

from algorithms.errors import InputError
from algorithms.spectra.band_axis import leanings
from app.model.cube import Cube, ReorderedCube
from app.model.notice import Notice, Remedy, doubt, note

LAST, FIRST, MIDDLE = "rows,cols,bands", "bands,rows,cols", "rows,bands,cols"
ORDERS = (FIRST, MIDDLE, LAST)
_NICKNAMES = {"bip": LAST, "last": LAST, "bsq": FIRST, "first": FIRST, "bil": MIDDLE}
_WORDS = (r"rows?|lines?|height|[ryh]", r"col(umn)?s?|samples?|width|[cxw]", r"bands?|channels?|wavelengths?|[bz]")
SURE, LEANING, FEW_BANDS, LONGEST_SIDE = 4.0, 1.5, 16, 48
ASK = Remedy("choose_axes", "")


def parse_axes(text: str) -> tuple[int, int, int]:
    """Which of rows, columns and bands each stored axis is."""
    plain = re.sub(r"^bands?[ _-](?=first|last)", "", text.strip().lower())
    plain = _NICKNAMES.get(plain, {"chw": "brc", "hwc": "rcb"}.get(plain, plain))
    words = re.findall(r"[a-z]+", plain)
    roles = [at for word in (plain if len(words) == 1 else words) for at in range(3) if re.fullmatch(_WORDS[at], word)]
    if sorted(roles) != [0, 1, 2] or len(words) not in (1, 3):
        raise InputError(f"--axes takes the array's axes in order, such as {FIRST} or {LAST}, not '{text}'.")
    return roles[0], roles[1], roles[2]


def in_order(stored: Cube, axes: str | None, usual: str = LAST) -> tuple[Cube, tuple[Notice, ...]]:
    """`stored` has the file's own order. Unless `axes` says, the values decide."""
    order, notices = (axes, ()) if axes else likely_order(stored, usual)
    return _reordered(stored, order), notices


def likely_order(stored: Cube, usual: str = LAST) -> tuple[str, tuple[Notice, ...]]:
    other = FIRST if usual == LAST else LAST
    predicting, sharing = leanings(_sample(stored), ORDERS.index(usual))
    both = predicting * sharing
    leaning, by_prediction = both[ORDERS.index(other)], predicting[ORDERS.index(other)]
    first, middle, last = stored.shape[:: 1 if usual == LAST else -1]
    looks_turned = first < min(middle, last) and (
        middle == last or (first <= FEW_BANDS and 3 * first <= min(middle, last))
    )
    is_told = leaning > SURE and by_prediction > 1
    is_clear = is_told and leaning > by_prediction
    is_turned = is_told or (looks_turned and by_prediction > 1 / LEANING and last > FEW_BANDS)
    taken, untaken = (other, usual) if is_turned else (usual, other)
    if may_be_middle := both[1] > SURE * both[::2].max() and predicting[1] > LEANING * predicting[::2].max():
        taken, untaken = MIDDLE, usual
    rows, cols, bands = _reordered(stored, taken).shape
    place = ("first", "second", "last")[ORDERS.index(taken)]
    text = (
        f"Nothing states the order of the axes. The bands are taken to come {place}: "
        f"{rows} rows, {cols} columns and {bands} bands. If that is wrong, give --axes {untaken}."
    )
    if is_clear and not may_be_middle:
        return taken, (note(text),)
    return taken, (doubt(text, ASK),) if taken != usual or leaning > LEANING else ()


def _reordered(stored: Cube, axes: str) -> Cube:
    roles = parse_axes(axes)
    return stored if roles == (0, 1, 2) else ReorderedCube.of(stored, roles)


def _sample(stored: Cube) -> np.ndarray:
    """Alike along every axis, so that none is favoured."""
    down, across, along = (slice(None, None, -(-size // LONGEST_SIDE)) for size in stored.shape)
    return np.array(stored.read(down, across, np.arange(stored.shape[2])[along]), np.float64)
