"""Pixels that lack some of their bands."""

from collections.abc import Callable
from dataclasses import fields, replace

import numpy as np

from algorithms.arrays import Floats, Mask, has_data
from algorithms.interruption import stop_point
from algorithms.unmixing.linear import Unmixed

LONGEST_BRIDGE = 3
FEWEST_BANDS_TO_BRIDGE = 20
LEAST_SHARE_OF_BANDS = 0.5
ROUNDS, SETTLED = 60, 1e-4
VALUES_AT_ONCE = 2_000_000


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


def unmix_with_gaps(
    unmixer: Callable[[Floats], Unmixed],
    mixture: Callable[[Unmixed], Floats],
    pixels: Floats,
    endmembers: int,
    precision: Floats | None = None,
) -> Unmixed:
    """Also solves, on the bands that they have, the (N, bands) pixels that have most of them.

    The gaps are filled from the fit and the fit is made again, until neither moves. The gaps then have no pull
    on it. `precision` is the metric of a fit that weights its bands together.
    """
    unmixed = unmixer(pixels)
    holed = np.flatnonzero(~np.isfinite(unmixed.residual))
    missing, bands = ~np.isfinite(pixels[holed]), pixels.shape[1]
    have = bands - missing.sum(axis=1)
    solvable = (have < bands) & (have >= max(LEAST_SHARE_OF_BANDS * bands, endmembers))
    holed, missing, have = holed[solvable], missing[solvable], have[solvable]
    if not len(holed):
        return unmixed
    filled = _interpolated(pixels[holed].astype(np.float64), missing)
    moving, scale = np.arange(len(holed)), np.abs(filled).mean(axis=1)
    for _ in range(ROUNDS):
        stop_point()
        now, gaps = filled[moving], missing[moving]
        fit = unmixer(now)
        # A weighted fit is made at the materials' own brightness, and is scaled only afterwards.
        step = _step(now - mixture(fit if precision is None else replace(fit, brightness=None)), gaps, precision)
        filled[moving] += step
        if not len(moving := moving[np.abs(step).max(axis=1) > SETTLED * scale[moving]]):
            break
    solved = unmixer(filled)
    misfit = np.where(missing, 0, filled - mixture(solved))
    solved = replace(solved, residual=np.sqrt(np.sum(misfit**2, axis=1) / have))
    for field in fields(unmixed):
        if isinstance(values := getattr(unmixed, field.name), np.ndarray):
            values[holed] = getattr(solved, field.name)
    return unmixed


def _step(misfit: Floats, missing: Mask, precision: Floats | None) -> Floats:
    """The change to the missing values that leaves the least misfit."""
    if precision is None:
        return np.where(missing, -misfit, 0)
    step, pulls, sizes = np.zeros_like(misfit), misfit @ precision, missing.sum(axis=1)
    for size in np.unique(sizes):
        alike = np.flatnonzero(sizes == size)
        for some in np.array_split(alike, len(alike) * size**2 // VALUES_AT_ONCE + 1):
            gaps = np.nonzero(missing[some])[1].reshape(len(some), size)
            shared = (gaps == gaps[:1]).all()
            within = precision[gaps[: 1 if shared else None, :, None], gaps[: 1 if shared else None, None]]
            step[some[:, None], gaps] = -(np.linalg.inv(within) @ pulls[some[:, None], gaps, None])[..., 0]
    return step


def _interpolated(pixels: Floats, missing: Mask) -> Floats:
    bands = pixels.shape[1]
    places = np.arange(bands)
    before = np.maximum.accumulate(np.where(missing, -1, places), axis=1)
    after = np.minimum.accumulate(np.where(missing, bands, places)[:, ::-1], axis=1)[:, ::-1]
    before, after = np.where(before < 0, after, before), np.where(after == bands, before, after)
    low, high = np.take_along_axis(pixels, before, axis=1), np.take_along_axis(pixels, after, axis=1)
    return low + (high - low) * (places - before) / np.maximum(after - before, 1)
