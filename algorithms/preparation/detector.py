"""What reference frames tell of a camera's detector: where it saturates, and which elements are dead."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from algorithms.arrays import Floats, Mask
from algorithms.saturation import saturated

FULL_SCALES = tuple(2.0**bits - 1 for bits in (8, 10, 11, 12, 13, 14, 15, 16))
NEIGHBOURS, OF_NEIGHBOURS, OF_BAND = 9, 0.2, 0.02
"""An element is dead below these shares of the signal of its neighbours in the line, or of its band."""


def ceilings_of(stored: Floats) -> tuple[float, ...]:
    """The values at which (N, bands) counts would be cut off: a pile at their top, and any full scale above it."""
    stored = stored[np.isfinite(stored).all(axis=1)]
    if not stored.size:
        return ()
    top = float(stored.max())
    is_piled = (saturated(stored) & (stored == top)).any()
    are_whole = (stored[:50] == np.round(stored[:50])).all()
    return tuple(sorted({*[top] * int(is_piled), *(each for each in FULL_SCALES if are_whole and each >= top)}))


def dead_elements(signal: Floats) -> Mask:
    """Of (columns, bands), white less dark. Judged by its neighbours, an element in a dim corner is not dead."""
    signal = np.nan_to_num(signal, posinf=0, neginf=0)
    padded = np.pad(signal, ((NEIGHBOURS // 2,) * 2, (0, 0)), mode="symmetric")
    around = np.median(np.lib.stride_tricks.sliding_window_view(padded, NEIGHBOURS, axis=0), axis=2)
    return signal <= np.maximum(np.maximum(OF_NEIGHBOURS * around, OF_BAND * np.median(signal, axis=0)), 0)


def nearest_filled(by_column: NDArray[Any], known: Mask) -> NDArray[Any]:
    """(columns, bands), with each unknown column taken from the nearest that is known."""
    places = np.flatnonzero(known)
    return by_column[places[np.interp(np.arange(len(known)), places, np.arange(len(places))).round().astype(int)]]
