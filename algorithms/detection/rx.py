"""The RX anomaly detector (Reed and Yu 1990): each pixel's squared Mahalanobis distance from its background."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Floats, has_data, squared_norms
from algorithms.errors import InputError
from algorithms.interruption import stop_point
from algorithms.parallel import parallel_map
from algorithms.tiles import Tiles, cached_parts, moments_of, strong_axes, tile_size

NULL_VARIANCE = 1e-11
"""As a share of the largest. Below it lies only the rounding of single precision."""
LEAST_FOR_SINGLE = 1e-7
"""Likewise. Above it, distances in single precision are good to about four digits."""
PIXELS_PER_TILE = 2560
"""Few enough for the processor's cache, and for the cores to share even a small scene."""
COLUMNS_AT_ONCE = 128
BACKGROUND_PER_BAND = 4


@dataclass(frozen=True, eq=False)
class Detector:
    mean: Floats
    whitening: Floats
    """(bands, dimensions), without those in which the scene does not vary."""
    triangle: Floats | None = None
    """Where single precision does, a whitening in it whose columns each stop one band later than the last."""

    @classmethod
    def of(cls, tiles: Tiles) -> "Detector":
        moments = moments_of(replace(tiles, pixels_per_tile=tile_size(tiles.rows * tiles.cols, PIXELS_PER_TILE)))
        deviations = np.sqrt(moments.covariance.diagonal().clip(0))
        scales = 1 / np.where(deviations > 1e-7 * np.abs(moments.mean), deviations, np.inf)
        variances, axes = np.linalg.eigh(moments.covariance * np.outer(scales, scales))
        kept = variances > NULL_VARIANCE * variances[-1]
        if not kept.any():
            raise InputError("The pixels differ by no more than rounding, so none can stand out.")
        whitening = scales[:, None] * axes[:, kept] / np.sqrt(variances[kept])
        if variances[0] < LEAST_FOR_SINGLE * variances[-1] or strong_axes(tiles) is None:
            return cls(moments.mean, whitening)
        return cls(moments.mean, whitening, np.linalg.inv(np.linalg.cholesky(moments.covariance)).T.astype(np.float32))

    @property
    def dimensions(self) -> int:
        return self.whitening.shape[1]

    def whitened(self, pixels: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            return (pixels - self.mean) @ self.whitening

    def _distances(self, pixels: Floats) -> Floats:
        if self.triangle is None:
            return squared_norms(self.whitened(pixels))
        centred, ends = (pixels - self.mean.astype(np.float32)).T, np.linspace(0, len(self.mean), 5).astype(int)
        with np.errstate(invalid="ignore"):
            parts = (self.triangle[:stop, start:stop].T @ centred[:stop] for start, stop in pairwise(ends))
            return np.sum([squared_norms(part.T) for part in parts], axis=0)

    def scores(self, tiles: Tiles, rows: slice, window: tuple[int, int] | None = None) -> Floats:
        """(rows, cols). With an (inner, outer) window, the background is the ring between the two squares.

        Near an edge the squares shift to stay inside the image.
        """
        if window is None:
            pixels = tiles.read(rows)
            parts = [self._distances(pixels[some]) for some in cached_parts(pixels)]
            return np.concatenate(parts).reshape(-1, tiles.cols)
        from algorithms.detection.rx_kernel import score_run

        inner, outer = window
        if inner >= min(outer, max(tiles.rows, tiles.cols)):
            raise InputError("The inner window must be smaller than the outer one, and than the scene.")
        first = _span(rows.start, outer, tiles.rows)[0]
        around = self.whitened(tiles.read(slice(first, _span(rows.stop - 1, outer, tiles.rows)[1])))
        # A leading 1 makes the count and the sum part of the second moments; a pixel with no data adds nothing.
        around = np.column_stack([np.ones(len(around)), around])
        around[~has_data(around)] = 0
        around = around.reshape(-1, tiles.cols, around.shape[1])
        across = np.array([[_span(col, side, tiles.cols) for side in window] for col in range(tiles.cols)])
        scores = np.empty((rows.stop - rows.start, tiles.cols))
        for row, line in enumerate(scores, rows.start):
            down = np.array([_span(row, side, tiles.rows) for side in window]) - first
            for start in range(0, tiles.cols, COLUMNS_AT_ONCE):
                stop_point()
                score_run(around, row - first, down, across, start, line[start : start + COLUMNS_AT_ONCE])
        return scores


def rx(cube: ArrayLike, *, window: tuple[int, int] | None = None) -> Floats:
    """The (rows, cols) RX scores of a (rows, cols, bands) cube, with NaN for a pixel that holds any.

    The background is the whole cube, or with `window` the ring between two squares of odd (inner, outer) sides.
    """
    values = np.asarray(cube)
    if values.ndim != 3:
        raise InputError(f"RX takes a cube of (rows, cols, bands), not an array of shape {values.shape}.")
    tiles = Tiles.of(values)
    detector, step = Detector.of(tiles), rows_at_once(tiles, window)
    runs = (slice(start, min(start + step, tiles.rows)) for start in range(0, tiles.rows, step))
    return np.vstack(list(parallel_map(lambda rows: detector.scores(tiles, rows, window), runs)))


def rows_at_once(tiles: Tiles, window: tuple[int, int] | None) -> int:
    return max(tile_size(tiles.rows * tiles.cols, PIXELS_PER_TILE) // tiles.cols, 1) if window is None else 5


def outer_side(inner: int, dimensions: int) -> int:
    """The least that leaves enough pixels in the ring to estimate a covariance."""
    return int(np.sqrt(inner**2 + max(BACKGROUND_PER_BAND * dimensions, 100)) + 1) | 1


def _span(middle: int, side: int, length: int) -> tuple[int, int]:
    first = max(min(middle - side // 2, length - side), 0)
    return first, min(first + side, length)
