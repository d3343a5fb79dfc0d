"""What reference frames tell of a camera's detector: where it saturates, and which elements are dead."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from algorithms.arrays import Floats, Mask
from algorithms.saturation import saturated

_BITS = (8, 10, 11, 12, 13, 14, 15, 16)
FULL_SCALES = tuple(
    {2.0**bits - short for bits in _BITS for short in (1, 2)[: 1 + (bits > 8)]}
    | {2.0**16 - 2 ** (16 - bits) for bits in (10, 12, 14)}
)
"""Some cameras stop one short, and some shift their bits to the top of 16."""
FLAT_TOP, STEP_COLUMNS, ABRUPT = 4, 5, 1.8
NEIGHBOURS, OF_NEIGHBOURS, OF_BAND = 9, 0.2, 0.02
"""An element is dead below these shares of the signal of its neighbours in the line, or of its band."""


def ceilings_of(stored: Floats) -> tuple[float, ...]:
    """The values at which (N, bands) counts would be cut off: a pile at their top, and any full scale above it."""
    stored = stored[np.isfinite(stored).all(axis=1)]
    if not stored.size:
        return ()
    top = float(stored.max())
    at_top = (stored == top).sum(axis=1)
    has_flat_top = FLAT_TOP <= at_top.max() < stored.shape[1] and np.mean(at_top > 0) < 0.2 and top > 255
    is_piled = has_flat_top or (saturated(stored) & (stored == top)).any()
    are_whole = (stored[:50] == np.round(stored[:50])).all()
    return tuple(sorted({*[top] * int(is_piled), *(each for each in FULL_SCALES if are_whole and each >= top)}))


def dead_elements(signal: Floats) -> Mask:
    """Of (columns, bands), white less dark. Judged by its neighbours, an element in a dim corner is not dead."""
    signal = np.nan_to_num(signal, posinf=0, neginf=0)
    padded = np.pad(signal, ((NEIGHBOURS // 2,) * 2, (0, 0)), mode="symmetric")
    around = np.median(np.lib.stride_tricks.sliding_window_view(padded, NEIGHBOURS, axis=0), axis=2)
    return signal <= np.maximum(np.maximum(OF_NEIGHBOURS * around, OF_BAND * np.median(signal, axis=0)), 0)


def columns_off_the_tile(signal: Floats) -> Mask:
    """Of (columns, bands), white less dark. A lens dims the edges gradually, and a tile's edge does so at once."""
    profile = np.ma.median(np.ma.masked_invalid(signal), axis=1).filled(0)
    if len(profile) < 4 * STEP_COLUMNS:
        return np.zeros(len(profile), bool)
    level = np.median(
        np.lib.stride_tricks.sliding_window_view(np.pad(profile, STEP_COLUMNS // 2, "edge"), STEP_COLUMNS), axis=1
    )
    before, after = level[:-STEP_COLUMNS], level[STEP_COLUMNS:]
    dim = level < np.percentile(level, 90) / ABRUPT
    is_abrupt = (np.maximum(before, after) > ABRUPT * np.minimum(before, after)) & ~(
        dim[:-STEP_COLUMNS] & dim[STEP_COLUMNS:]
    )
    return dim & (profile > 0) & is_abrupt.any()


def nearest_filled(by_column: NDArray[Any], known: Mask) -> NDArray[Any]:
    """(columns, bands), with each unknown column taken from the nearest that is known."""
    places = np.flatnonzero(known)
    return by_column[places[np.interp(np.arange(len(known)), places, np.arange(len(places))).round().astype(int)]]
