"""Columns and rows that a dead detector element or a dropped line has spoilt."""

from dataclasses import dataclass, replace

import numpy as np

from algorithms.arrays import Floats, Integers
from algorithms.endmembers.automatic.variant_corners import SAME_SHAPE
from algorithms.scoring import spectral_angles
from algorithms.tiles import Tiles

NEIGHBOURS = 2
"""On each side. A feature wider than this many lines is taken for real."""
FLAT, JUMP, ROUGHER = 0.05, 0.25, 2.0
FEWEST_LINES, FEWEST_PIXELS = 12, 10
FAULT_IN_SPREADS, FAULT_IN_STEPS = 1.0, 10.0
"""In some band, a faulty line is off by this many of the scene's deviations, and of the usual steps between lines."""


@dataclass(frozen=True, eq=False)
class Sound:
    pool: Floats
    tiles: Tiles
    faulty_rows: Integers
    faulty_cols: Integers


def without_faulty_lines(pool: Floats, positions: Integers, tiles: Tiles) -> Sound:
    """`pool` was drawn from `tiles`, at those positions. A line has too many pixels to be screened as lone ones are."""
    rows, cols = np.divmod(positions, tiles.cols)
    bad_rows, bad_cols = _faulty(pool, rows), _faulty(pool, cols)
    if not len(bad_rows) + len(bad_cols):
        return Sound(pool, tiles, bad_rows, bad_cols)

    def read(some: slice) -> Floats:
        faulty = np.isin(np.arange(tiles.rows)[some], bad_rows)[:, None] | np.isin(np.arange(tiles.cols), bad_cols)
        return np.where(faulty.reshape(-1, 1), np.nan, tiles.read(some))

    kept = ~(np.isin(rows, bad_rows) | np.isin(cols, bad_cols))
    return Sound(pool[kept], replace(tiles, read=read), bad_rows, bad_cols)


def _faulty(pixels: Floats, lines: Integers) -> Integers:
    """Those whose pixels differ from the next lines' all along. `lines` has the column, or row, of each pixel."""
    order = np.argsort(lines, kind="stable")
    numbers, starts, sizes = np.unique(lines[order], return_index=True, return_counts=True)
    if len(numbers) < FEWEST_LINES:
        return numbers[:0]
    pixels = pixels[order]
    means = np.add.reduceat(pixels, starts, dtype=np.float64) / sizes[:, None]
    padded = np.pad(means, ((NEIGHBOURS, NEIGHBOURS), (0, 0)), mode="reflect")
    expected = np.median(np.lib.stride_tricks.sliding_window_view(padded, 2 * NEIGHBOURS + 1, axis=0), axis=2)
    usual_step = np.median(np.abs(np.diff(means, axis=0)), axis=0)
    spread = pixels[:: len(pixels) // 2000 + 1].std(axis=0, dtype=np.float64)
    least = np.maximum(FAULT_IN_SPREADS * spread, FAULT_IN_STEPS * usual_step)
    suspects = np.flatnonzero((np.abs(means - expected) > least).any(axis=1) & (sizes >= FEWEST_PIXELS))
    # A mean also moves for a bright object on part of the line, and a median does not.
    medians = {at: np.median(pixels[starts[at] : starts[at] + sizes[at]], axis=0) for at in suspects}
    odd = (at for at in suspects if (np.abs(medians[at] - expected[at]) > least).any())
    return numbers[[at for at in odd if _is_unnatural(medians[at], expected[at])]]


def _is_unnatural(spectrum: Floats, beside: Floats) -> bool:
    """Unlike a straight road, it is flat, a dimmer or brighter copy of its neighbours, or jumps between bands."""
    if len(spectrum) < 3 or np.ptp(spectrum) <= FLAT * np.ptp(beside) or not beside.any():
        return True
    own, theirs = (np.abs(np.diff(each, 2)).max() / np.abs(each).mean() for each in (spectrum, beside))
    return bool(own > max(JUMP, ROUGHER * theirs) or spectral_angles([spectrum], [beside])[0, 0] < SAME_SHAPE)
