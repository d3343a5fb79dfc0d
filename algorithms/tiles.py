"""A cube seen as runs of rows, for methods that must look at every pixel without holding them all."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import DTypeLike, NDArray

from algorithms.arrays import Floats, Integers, has_data, squared_norms, sums_of
from algorithms.errors import InputError
from algorithms.parallel import parallel_map
from algorithms.principal_axes import (
    MANY_BANDS,
    PrincipalAxes,
    affordable,
    axes_of,
    axes_of_rows,
    is_wide,
    principal_axes,
)

Output = TypeVar("Output")
Sums = tuple[int, Floats, Floats]
"""The count, the mean and the scatter."""
Allocate = Callable[[tuple[int, ...], DTypeLike], NDArray[Any]]
PIXELS_PER_TILE, VALUES_PER_TILE, PIXELS_IN_CACHE = 8192, 8_000_000, 1000
TILES_OF_A_LARGE_SCENE, LARGEST_TILE = 24, 12_000
LARGE_SCENE, ROWS_SAMPLED, MOST_STRONG, EVEN_ENOUGH = 200_000, 16, 12, 1000.0
MOST_TIMES_THE_SAMPLE = 5.0
MOST_BANDS_FOR_MOMENTS, BANDS_OF_A_FULL_TILE = 8000, 1000


def row_runs(rows: range, cols: int, bands: int, pixels: int) -> list[slice]:
    """Split rows into runs of about so many pixels, or fewer where the bands are very many."""
    step = max(pixels // -(-bands // BANDS_OF_A_FULL_TILE) // cols, 1)
    return [slice(start, min(start + step, rows.stop)) for start in rows[::step]]


def tile_size(pixels: int, least: int) -> int:
    """A large scene gets larger tiles, since each costs some time in the interpreter, which threads cannot share."""
    return max(min(pixels // TILES_OF_A_LARGE_SCENE, LARGEST_TILE), least)


def cached_parts(pixels: Floats) -> list[slice]:
    """Split a tile into parts whose working copies stay in the processor's cache, and whose memory is reused."""
    return [slice(start, start + PIXELS_IN_CACHE) for start in range(0, len(pixels), PIXELS_IN_CACHE)]


@dataclass(frozen=True, eq=False)
class Tiles:
    rows: int
    cols: int
    bands: int
    read: Callable[[slice], Floats]
    """The (pixels, bands) of some rows, in reading order. A pixel to leave out holds NaN."""
    allocate: Allocate = np.empty
    """Gives room for several numbers for each pixel, which may be more than memory holds."""
    pixels_per_tile: int = PIXELS_PER_TILE

    @classmethod
    def of(cls, cube: Floats) -> "Tiles":
        rows, cols, bands = cube.shape
        return cls(rows, cols, bands, lambda some: cube[some].reshape(-1, bands))

    @property
    def rows_per_tile(self) -> int:
        return max(min(self.pixels_per_tile, VALUES_PER_TILE // self.bands) // self.cols, 1)

    def runs(self) -> list[slice]:
        """The rows of each tile."""
        step = self.rows_per_tile
        return [slice(start, min(start + step, self.rows)) for start in range(0, self.rows, step)]

    def map(self, work: Callable[[Floats], Output], *, overlap: int = 0) -> Iterator[Output]:
        """Applies `work` to each tile in turn, with `overlap` further rows where there are any."""
        return parallel_map(lambda rows: work(self.read(slice(rows.start, rows.stop + overlap))), self.runs())

    def spectra_at(self, positions: Sequence[int] | Integers) -> Floats:
        """Positions are row × cols + col."""
        places = [divmod(int(position), self.cols) for position in positions]
        rows = {row: self.read(slice(row, row + 1)) for row in {row for row, _ in places}}
        return np.array([rows[row][col] for row, col in places], dtype=np.float64)


@dataclass(frozen=True, eq=False)
class Moments:
    count: int
    mean: Floats
    covariance: Floats

    @property
    def correlation(self) -> Floats:
        """The second moments about the origin."""
        return self.covariance + np.outer(self.mean, self.mean)

    def principal_axes(self, components: int) -> PrincipalAxes:
        return axes_of(self.mean, self.covariance, components)


def moments_of(tiles: Tiles, precision: DTypeLike = np.float64) -> Moments:
    if tiles.bands > MOST_BANDS_FOR_MOMENTS:
        raise InputError(
            f"This method relates every band to every other, and takes up to {MOST_BANDS_FOR_MOMENTS:,}. There are "
            f"{tiles.bands:,}. Choose a range of bands, or run it on principal components."
        )
    strong = strong_axes(tiles) if precision == np.float64 else None
    return _pooled(tiles.map(lambda pixels: (strong and strong.sums(pixels)) or _sums(pixels, precision)))


def mean_of(tiles: Tiles) -> Floats:
    def of_tile(pixels: Floats) -> tuple[int, Floats, Floats]:
        pixels = _with_data(pixels)
        # A copy, since a view would keep its whole tile in memory.
        return len(pixels), pixels.sum(axis=0, dtype=np.float64), pixels[:: len(pixels) // 4 + 1].copy()

    counts, sums, some = zip(*tiles.map(of_tile), strict=True)
    mean = np.sum(sums, axis=0) / max(sum(counts), 1)
    _check_variation(sum(counts), mean, squared_norms((np.concatenate(some) - mean).T) * sum(counts))
    return mean


@dataclass(frozen=True, eq=False)
class StrongAxes:
    """Summed apart, their rounding spoils no other axis."""

    axes: Floats
    variance_along: float
    variance_beyond: float

    def sums(self, pixels: Floats) -> Sums | None:
        """In single precision. None if the pixels stray too far beyond the sample for that, as a spike does."""
        if not len(pixels := _with_data(pixels)):
            return None
        # Each pixel is its scores times the axes, plus the mean (whose score is 1), plus the rest.
        near_mean, scores = _near_mean(pixels, np.float32), np.ones((len(self.axes) + 1, len(pixels)), np.float32)
        terms, offsets = np.vstack([self.axes, near_mean]), self.axes @ near_mean[:, None]
        beyond, across = np.zeros((len(near_mean),) * 2, np.float32), np.zeros(terms.shape)
        with np.errstate(over="ignore", invalid="ignore"):
            for some in cached_parts(pixels):
                scores[:-1, some] = self.axes @ pixels[some].T - offsets
                rest = np.matmul(scores[:, some].T, terms, out=np.empty_like(pixels[some]))
                np.subtract(pixels[some], rest, out=rest)
                beyond += rest.T @ rest
                across += scores[:, some] @ rest
            along = scores[:-1].T.astype(np.float64)
            within, room = along.T @ along, MOST_TIMES_THE_SAMPLE * len(pixels)
            if not (within.trace() <= room * self.variance_along and beyond.trace() <= room * self.variance_beyond):
                return None
        total, mixed = across[-1] + along.sum(axis=0) @ self.axes, self.axes.T @ across[:-1]
        scatter = beyond + mixed + mixed.T + self.axes.T @ within @ self.axes
        return _about_the_mean(len(pixels), near_mean, total, scatter)


def sample_of_large_scene(tiles: Tiles) -> Floats | None:
    """Some (N, bands) pixels of a few rows. None if the scene is too small for short cuts, or its bands unsuitable."""
    if tiles.rows * tiles.cols < LARGE_SCENE or not 4 * MOST_STRONG < tiles.bands < MANY_BANDS:
        return None
    rows = np.linspace(0, tiles.rows - 1, min(tiles.rows, ROWS_SAMPLED)).astype(int).tolist()
    parts = (_with_data(tiles.read(slice(row, row + 1))) for row in rows)
    pixels = np.concatenate([part[:: len(part) // 400 + 1] for part in parts])
    return pixels if len(pixels) >= 10 * tiles.bands else None


def strong_axes(tiles: Tiles) -> StrongAxes | None:
    """The few axes beyond which a large scene varies so evenly that single precision does. None if it has none."""
    if (pixels := sample_of_large_scene(tiles)) is None or pixels.dtype != np.float32:
        return None
    found = principal_axes(pixels, MOST_STRONG + 1)
    count = int(np.sum(found.variances > EVEN_ENOUGH * found.variances[-1]))
    is_clear = found.variances[-1] > (1e-5 * np.abs(pixels).max()) ** 2
    if not is_clear or count > MOST_STRONG:
        return None
    along = float(found.variances[: max(count, 1)].sum())
    beyond = float(pixels.var(axis=0, ddof=1, dtype=np.float64).sum()) - along
    return StrongAxes(found.axes[: max(count, 1)].astype(np.float32), along, beyond)


def leading_axes(
    tiles: Tiles, components: int, precision: DTypeLike = np.float64, *, about_origin: bool = False
) -> PrincipalAxes:
    """With thousands of bands, they are those of an even sample of the pixels."""
    size = affordable(tiles.rows * tiles.cols, tiles.bands)
    if not is_wide(size, tiles.bands):
        moments = moments_of(tiles, precision)
        if about_origin:
            return axes_of(np.zeros(tiles.bands), moments.correlation, components)
        return moments.principal_axes(components)
    step = max(-(-sum(tiles.map(lambda pixels: int(has_data(pixels).sum()))) // size), 1)
    parts = tiles.map(lambda pixels: pixels[np.flatnonzero(has_data(pixels))[::step]])
    pixels = np.concatenate(list(parts), dtype=np.float64)
    mean = pixels.mean(axis=0) if len(pixels) else np.zeros(tiles.bands)
    _check_variation(len(pixels), mean, squared_norms((pixels - mean).T))
    origin = mean * (not about_origin)
    return axes_of_rows(origin, (pixels[: tiles.bands] - origin) / np.sqrt(len(pixels) - 1), components)


def neighbour_noise(tiles: Tiles) -> Floats:
    """The noise covariance, as half that of the differences between diagonal neighbours."""

    def differences(pixels: Floats) -> Sums:
        grid = pixels.reshape(-1, tiles.cols, tiles.bands)
        return _sums(np.subtract(grid[:-1, :-1], grid[1:, 1:], dtype=np.float64).reshape(-1, tiles.bands), np.float64)

    return _pooled(tiles.map(differences, overlap=1)).covariance / 2


def scores_on(tiles: Tiles, origin: Floats, axes: Floats) -> tuple[Floats, Integers]:
    """The (axes, N) single-precision coordinates of every pixel with data, and their positions."""
    origin, axes = origin.astype(np.float32), axes.astype(np.float32)
    scores, known, filled = tiles.allocate((len(axes), tiles.rows * tiles.cols), np.float32), [], 0
    for part in tiles.map(
        lambda pixels: axes @ (pixels - origin if origin.any() else pixels).T.astype(np.float32, copy=False)
    ):
        known.append(np.isfinite(part[0]))
        kept = part if known[-1].all() else part[:, known[-1]]
        scores[:, filled : filled + kept.shape[1]] = kept
        filled += kept.shape[1]
    return np.asarray(scores[:, :filled]), np.flatnonzero(np.concatenate(known))


def largest(values: Floats, count: int) -> Integers:
    """The places of the largest values, largest first, ignoring NaN."""
    order = np.argpartition(-values, min(count, len(values) - 1))[:count]
    order = order[np.argsort(-values[order], kind="stable")]
    return order[np.isfinite(values[order])]


def _with_data(pixels: Floats) -> Floats:
    known = has_data(pixels)
    return pixels if known.all() else pixels[known]


def _sums(pixels: Floats, precision: DTypeLike) -> Sums:
    pixels = _with_data(pixels)
    if not len(pixels):
        return 0, np.zeros(pixels.shape[1]), np.zeros((pixels.shape[1],) * 2)
    near_mean = _near_mean(pixels, precision)
    centred = np.subtract(pixels, near_mean, dtype=precision)
    return _about_the_mean(len(pixels), near_mean, sums_of(centred.T).astype(np.float64), centred.T @ centred)


def _near_mean(pixels: Floats, precision: DTypeLike) -> Floats:
    return pixels[:: len(pixels) // 200 + 1].mean(axis=0).astype(precision)


def _about_the_mean(count: int, near_mean: Floats, total: Floats, scatter: Floats) -> Sums:
    offset = total / count
    return count, near_mean + offset, scatter - count * np.outer(offset, offset)


def _pooled(parts: Iterator[Sums]) -> Moments:
    count, mean, scatter = next(parts)
    for more, their_mean, their_scatter in (part for part in parts if part[0]):
        gap, share = their_mean - mean, more / (count + more)
        count, mean, scatter = (
            count + more,
            mean + share * gap,
            scatter + their_scatter + count * share * np.outer(gap, gap),
        )
    _check_variation(count, mean, scatter.diagonal())
    return Moments(count, mean, scatter / (count - 1))


def _check_variation(count: int, mean: Floats, scatter: Floats) -> None:
    if count < 2:
        raise InputError("There are too few pixels with data for this.")
    if not scatter.max() > 1e-24 * count * (mean**2).max():
        raise InputError("Every pixel has the same spectrum (the cube is constant), so there is nothing to analyse.")
