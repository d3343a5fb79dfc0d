"""Columns and rows that a dead detector element or a dropped line has spoilt."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from algorithms.arrays import Floats, Integers, Mask, has_data
from algorithms.clustering import cell_means
from algorithms.endmembers.search.misfit import FEWEST_BANDS_TO_DESPIKE
from algorithms.endmembers.search.tuning import Tuning
from algorithms.scoring import spectral_angles
from algorithms.tiles import Tiles

NEIGHBOURS = 2
"""On each side. A feature wider than this many lines is taken for real."""
FEWEST = 10
"""Lines in a scene, and pixels in a line, that can be judged."""


@dataclass(frozen=True, eq=False)
class Sound:
    pool: Floats
    tiles: Tiles
    faulty_rows: Integers
    faulty_cols: Integers


def without_faulty_lines(pool: Floats, positions: Integers, tiles: Tiles) -> Sound:
    """`pool` was drawn from `tiles`, at those positions. A line has too many pixels to be screened as lone ones are."""
    rows, cols = np.divmod(positions, tiles.cols)
    bad_rows = _faulty(pool, rows, lambda row: _rows_about(row, tiles))
    bad_cols = _faulty(pool, cols, lambda col: _columns_about(col, tiles))
    if not len(bad_rows) + len(bad_cols):
        return Sound(pool, tiles, bad_rows, bad_cols)

    def read(some: slice) -> Floats:
        faulty = np.isin(np.arange(tiles.rows)[some], bad_rows)[:, None] | np.isin(np.arange(tiles.cols), bad_cols)
        return np.where(faulty.reshape(-1, 1), np.nan, tiles.read(some))

    kept = ~(np.isin(rows, bad_rows) | np.isin(cols, bad_cols))
    return Sound(pool[kept], replace(tiles, read=read), bad_rows, bad_cols)


def _rows_about(row: int, tiles: Tiles) -> tuple[Floats, Floats]:
    """The pixels of a row, and those of the rows beside it."""
    first = max(row - NEIGHBOURS, 0)
    return _parted(tiles.read(slice(first, row + NEIGHBOURS + 1)).reshape(-1, tiles.cols, tiles.bands), row - first)


def _columns_about(col: int, tiles: Tiles) -> tuple[Floats, Floats]:
    first, rows = max(col - NEIGHBOURS, 0), range(0, tiles.rows, tiles.rows // 200 + 1)
    strip = [np.array(tiles.read(slice(row, row + 1))[first : col + NEIGHBOURS + 1]) for row in rows]
    return _parted(np.stack(strip, axis=1), col - first)


def _parted(lines: Floats, at: int) -> tuple[Floats, Floats]:
    own, others = lines[at], np.delete(lines, at, axis=0).reshape(-1, lines.shape[2])
    return own[has_data(own)], others[has_data(others)]


def _faulty(pixels: Floats, lines: Integers, read_about: Callable[[int], tuple[Floats, Floats]]) -> Integers:
    """Those whose pixels differ from the next lines' all along. `lines` has the column, or row, of each pixel."""
    numbers, labels, sizes = np.unique(lines, return_inverse=True, return_counts=True)
    if len(numbers) <= FEWEST:
        return numbers[:0]
    means = cell_means(labels, pixels)
    padded = np.pad(means, ((NEIGHBOURS, NEIGHBOURS), (0, 0)), mode="reflect")
    expected = np.sort(np.lib.stride_tricks.sliding_window_view(padded, 2 * NEIGHBOURS + 1, axis=0))[..., NEIGHBOURS]
    usual_step = np.median(np.abs(np.diff(means, axis=0)), axis=0)
    spread = pixels[:: len(pixels) // 2000 + 1].std(axis=0, dtype=np.float64)
    least = np.maximum(spread, Tuning.line_fault * usual_step)
    suspects = np.flatnonzero((np.abs(means - expected) > least).any(axis=1) & (sizes >= FEWEST))
    # The sample holds few pixels of each line, so a suspect is judged on its whole length.
    return numbers[[at for at in suspects if _is_faulty(*read_about(int(numbers[at])), least)]]


def _is_faulty(line: Floats, beside: Floats, least: Floats) -> bool:
    """Whether a line is dead, or shows the ground beside it with an error. A road has a spectrum of its own instead."""
    if min(len(line), len(beside)) < FEWEST:
        return False
    # A mean also moves for a bright object on part of the line, and a median does not.
    spectrum, expected = np.median(line, axis=0), np.median(beside, axis=0)
    if not (off := np.abs(spectrum - expected) > least).any():
        return False
    if len(spectrum) < 3 or np.ptp(spectrum) <= 0.05 * np.ptp(expected) or not expected.any():
        return True
    own, theirs = (np.abs(np.diff(each, 2)).max() / np.abs(each).mean() for each in (spectrum, expected))
    jumps = own > max(Tuning.line_jump, 2 * theirs)
    # Between broad bands, real spectra jump too.
    if jumps and (len(spectrum) >= FEWEST_BANDS_TO_DESPIKE or not np.ptp(line[:, off], axis=0).any()):
        return True
    return (jumps or spectral_angles([spectrum], [expected])[0, 0] < Tuning.least_contrast) and _shows_the_ground(
        line, beside, off
    )


def _shows_the_ground(line: Floats, beside: Floats, off: Mask) -> bool:
    """Whether it varies as the ground does, in the bands that are not `off`, or else for its brightness."""
    bands = slice(None) if off.all() else ~off
    own, theirs = line[:, bands], beside[:, bands]
    return bool(own.std(axis=0).sum() * np.abs(theirs).mean() > theirs.std(axis=0).sum() * np.abs(own).mean() / 2)
