"""Pixels that lack some of their bands."""

import numpy as np

from algorithms.arrays import Floats, Mask, has_data

LONGEST_BRIDGE = 3
FEWEST_BANDS_TO_BRIDGE = 20
LEAST_SHARE_OF_BANDS = 0.5


def with_short_gaps_bridged(pixels: Floats) -> Floats:
    """For learning from. A longer gap is left, since a made-up stretch would look like a material."""
    holed = np.flatnonzero(~has_data(pixels))
    if not len(holed) or pixels.shape[1] < FEWEST_BANDS_TO_BRIDGE:
        return pixels
    missing = ~np.isfinite(pixels[holed])
    lacking = missing.mean(axis=1)
    some = (lacking > 0) & (lacking <= 1 - LEAST_SHARE_OF_BANDS)
    holed, missing = holed[some], missing[some]
    runs = np.lib.stride_tricks.sliding_window_view(missing, LONGEST_BRIDGE + 1, axis=1).sum(axis=2)
    short = runs.max(axis=1) <= LONGEST_BRIDGE
    if not short.any():
        return pixels
    bridged = pixels.copy()
    bridged[holed[short]] = _interpolated(pixels[holed[short]], missing[short])
    return bridged


def grid_with_short_gaps_bridged(values: Floats) -> Floats:
    """As `with_short_gaps_bridged`, for (rows, cols, bands) values."""
    return with_short_gaps_bridged(values.reshape(-1, values.shape[2])).reshape(values.shape)


def _interpolated(pixels: Floats, missing: Mask) -> Floats:
    bands = pixels.shape[1]
    places = np.arange(bands)
    before = np.maximum.accumulate(np.where(missing, -1, places), axis=1)
    after = np.minimum.accumulate(np.where(missing, bands, places)[:, ::-1], axis=1)[:, ::-1]
    before, after = np.where(before < 0, after, before), np.where(after == bands, before, after)
    low, high = np.take_along_axis(pixels, before, axis=1), np.take_along_axis(pixels, after, axis=1)
    return low + (high - low) * (places - before) / np.maximum(after - before, 1)
