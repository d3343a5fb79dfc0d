"""CRISP (Winter and others 2007): a linear model of the cube from the sharp image, corrected by the cube itself.

The result is the model at full resolution plus an upsampled correction. Degrading is linear, so the correction
that makes the result degrade to the cube is solved for on the coarse grid alone.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from algorithms.arrays import Floats, Integers, Mask
from algorithms.errors import InputError
from algorithms.interruption import stop_point
from algorithms.parallel import parallel_map
from algorithms.sharpening.images import Image
from algorithms.sharpening.operators import cells_at, interpolation, spreading
from algorithms.sharpening.warp import Warp

PIXELS_PER_TILE = 32_768
LEAST_COVER = 0.7
"""A coarse pixel says little about the fine ones in it unless they fill this much of it."""
PIXELS_FOR_MODEL = 40_000
PIXELS_PER_TERM = 3
RIDGE = 1e-6
BANDS_AT_ONCE = 16
TOLERANCE, MOST_ITERATIONS = 5e-6, 200
Allocator = Callable[[tuple[int, ...]], Floats]


@dataclass(frozen=True, eq=False)
class Pair:
    """A sharp image, and how it lies on a coarse grid."""

    sharp: Image
    warp: Warp
    shape: tuple[int, int]
    blur: float | None = None

    def degraded(self, has_data: Mask | None = None) -> tuple[Floats, Floats]:
        """(coarse pixels, bands) means, and how much of each coarse pixel the image's data cover."""
        sums = np.zeros((self.shape[0] * self.shape[1], self.sharp.bands + 1))

        def of_tile(rows: slice) -> tuple[slice, Floats]:
            values, places, valid = self.tile(rows, has_data)
            span, giving = self.giving(places[:, valid])
            return span, giving @ np.column_stack([values[valid], np.ones(valid.sum())])

        for span, part in parallel_map(of_tile, self.sharp.tiles(PIXELS_PER_TILE)):
            sums[span] += part
        return sums[:, :-1] / np.where(sums[:, -1:] > 0, sums[:, -1:], np.nan), sums[:, -1]

    def tile(self, rows: slice, has_data: Mask | None) -> tuple[Floats, Floats, Mask]:
        """Its pixels, their places, and which have data in both images."""
        values, places = self.sharp.pixels(rows), self.warp.of_pixels(rows)
        valid = np.asarray(np.isfinite(values).all(axis=1))
        if has_data is not None:
            cells = cells_at(places, self.shape)
            valid &= (cells >= 0) & has_data[cells]
        return values, places, valid

    def giving(self, places: Floats) -> tuple[slice, Any]:
        """The run of coarse pixels that these fine ones reach, and the matrix that adds them into it."""
        matrix = spreading(places, self.warp.footprint, self.shape, self.blur)
        span = slice(matrix.indices.min(), matrix.indices.max() + 1) if matrix.nnz else slice(0, 0)
        return span, matrix[:, span].T


@dataclass(frozen=True, eq=False)
class Sharpener:
    pair: Pair
    has_data: Mask
    model: Floats
    """(sharp bands + 1, cube bands): the gains, then the offsets."""
    explained: Floats
    """For each band of the cube, the share of its local detail that the model explains."""
    correction: Floats
    """(coarse pixels, cube bands)"""
    stand_ins: Integers
    mismatch: float
    """The largest difference left between the cube and the degraded result."""

    def __call__(self, rows: slice) -> Floats:
        """Those rows of the result, one pixel a row."""
        values, places, valid = self.pair.tile(rows, self.has_data)
        result = np.empty((len(values), self.model.shape[1]), np.float32)
        self.fill(result, values, places, valid)
        return result

    def fill(self, result: Floats, values: Floats, places: Floats, valid: Mask) -> None:
        """From what `Pair.tile` gives."""
        if valid.any():
            terms = np.column_stack([np.where(valid[:, None], values, 0), valid]).astype(np.float32)
            upsampled = interpolation(places * valid, self.pair.shape, self.stand_ins) @ self.correction
            np.matmul(terms, self.model, out=result)
            result += upsampled
        result[~valid] = np.nan


def crisp(coarse: Floats, pair: Pair, bands: Integers | None = None, allocate: Allocator | None = None) -> Sharpener:
    """`coarse` is (coarse pixels, bands) in reading order, and may be a memory map, as may what `allocate` gives.

    Only `bands` decide which pixels have data. The others are sharpened too if they have values wherever those do.
    """
    judged = slice(None) if bands is None or len(bands) == coarse.shape[1] else bands
    has_data = np.concatenate(
        [np.isfinite(coarse[rows, judged]).all(axis=1) for rows in _runs(len(coarse), PIXELS_PER_TILE)]
    )
    degraded, cover = pair.degraded(has_data)
    trusted = has_data & (cover >= LEAST_COVER)
    if trusted.sum() < PIXELS_PER_TERM * (pair.sharp.bands + 1):
        raise InputError(
            f"The images share only {trusted.sum()} of the cube's pixels with data in both, and fitting "
            f"{pair.sharp.bands} sharp bands takes at least {PIXELS_PER_TERM * (pair.sharp.bands + 1)}."
        )
    with np.errstate(invalid="ignore", over="ignore"):
        model, explained = _fit_model(coarse, degraded, trusted.reshape(pair.shape))
    stand_ins, kept = nearest_of(trusted.reshape(pair.shape)), np.flatnonzero(trusted)
    round_trip = _round_trip(pair, has_data, stand_ins)[kept][:, kept].multiply(1 / cover[kept, None])
    round_trip = round_trip.tocsr().astype(np.float32)
    correction = allocate(coarse.shape) if allocate else np.empty(coarse.shape, np.float32)

    def correct(some: slice) -> float:
        wanted = coarse[:, some][kept]
        with np.errstate(invalid="ignore"):
            missing = (wanted - degraded[kept] @ model[:-1, some] - model[-1, some]).astype(np.float32)
        whole = np.isfinite(missing).all(axis=0)
        tolerance = TOLERANCE * float(np.abs(wanted[:, whole]).max(initial=0))
        solved, left = _solved(round_trip, np.where(whole, missing, 0), tolerance)
        correction[kept, some] = np.where(whole, solved, np.nan)
        return left

    mismatch = max(parallel_map(correct, _runs(coarse.shape[1], BANDS_AT_ONCE)))
    return Sharpener(pair, has_data, model.astype(np.float32), explained, correction, stand_ins, mismatch)


def nearest_of(trusted: Mask) -> Integers:
    """For each pixel of a grid, the nearest that is trusted, as row × cols + col."""
    from scipy.ndimage import distance_transform_edt

    rows, cols = distance_transform_edt(~trusted, return_distances=False, return_indices=True)
    return (rows * trusted.shape[1] + cols).ravel().astype(np.int32)


def _runs(length: int, size: int) -> Iterator[slice]:
    return (slice(start, start + size) for start in range(0, length, size))


def _fit_model(coarse: Floats, degraded: Floats, trusted: Mask) -> tuple[Floats, Floats]:
    """Only the model's detail reaches the result, so its gains are fitted to differences between neighbours."""
    cells = np.arange(trusted.size).reshape(trusted.shape)
    down, across = cells[:-1][trusted[:-1] & trusted[1:]], cells[:, :-1][trusted[:, :-1] & trusted[:, 1:]]
    pairs = np.r_[np.column_stack([down, down + trusted.shape[1]]), np.column_stack([across, across + 1])]
    if len(pairs) < trusted.sum() / 2:
        pairs = np.column_stack([cells[trusted], np.roll(cells[trusted], 1)])
    first, second = pairs[:: len(pairs) // PIXELS_FOR_MODEL + 1].T
    steps, wanted = degraded[first] - degraded[second], coarse[first].astype(np.float64) - coarse[second]
    spread = np.linalg.norm(steps, axis=0)
    # A band that is constant, but for rounding, carries no detail.
    spread[spread <= 1e-6 * np.linalg.norm(degraded[first], axis=0)] = np.inf
    unit = steps / spread
    gains = np.linalg.solve(unit.T @ unit + RIDGE * np.eye(len(spread)), unit.T @ wanted) / spread[:, None]
    total, left = np.sum(wanted**2, axis=0), np.sum((wanted - steps @ gains) ** 2, axis=0)
    offsets = coarse[first].mean(axis=0, dtype=np.float64) - degraded[first].mean(axis=0) @ gains
    return np.vstack([gains, offsets]), 1 - np.divide(left, total, out=np.ones(len(total)), where=total > 0)


def _round_trip(pair: Pair, has_data: Mask, stand_ins: Integers) -> Any:
    """The sparse matrix of upsampling and then adding back into the coarse pixels."""
    from scipy.sparse import coo_array

    def of_tile(rows: slice) -> tuple[Floats, Integers, Integers]:
        _, places, valid = pair.tile(rows, has_data)
        span, giving = pair.giving(places[:, valid])
        part = (giving.tocsr() @ interpolation(places[:, valid], pair.shape, stand_ins)).tocoo()
        return part.data, part.row + span.start, part.col

    values, rows, cols = map(
        np.concatenate, zip(*parallel_map(of_tile, pair.sharp.tiles(PIXELS_PER_TILE)), strict=True)
    )
    return coo_array((values, (rows, cols)), (len(stand_ins),) * 2).tocsr()


def _solved(matrix: Any, wanted: Floats, tolerance: float) -> tuple[Floats, float]:
    """Adds the difference back until none is left, each time by the multiple that leaves least."""
    answer, left = np.zeros_like(wanted), wanted
    for _ in range(MOST_ITERATIONS):
        stop_point()
        if np.abs(left).max() <= tolerance:
            break
        effect = matrix @ left
        along, size = (np.einsum("ij,ij->j", each, effect, dtype=np.float64) for each in (left, effect))
        step = (along / np.where(size > 0, size, 1)).astype(np.float32)
        answer += step * left
        left = left - step * effect
    return answer, float(np.abs(left).max())
