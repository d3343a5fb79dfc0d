"""CRISP against plain upsampling, on a pair simulated from one cube."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, has_data
from algorithms.interruption import stop_point
from algorithms.parallel import parallel_map
from algorithms.sharpening.crisp import LEAST_COVER, PIXELS_PER_TILE, Pair, crisp
from algorithms.sharpening.images import Image
from algorithms.sharpening.operators import interpolation
from algorithms.sharpening.warp import Warp


@dataclass(frozen=True, eq=False)
class Errors:
    """RMS errors: first CRISP's, then those of cubic upsampling."""

    by_band: Floats
    by_pixel: Floats


def self_test(
    cube: Floats, responses: Floats, ratio: float, blur: float | None = None, *, optics: float = 0.0, shift: float = 0.0
) -> Errors:
    """`responses` is (bands, sharp bands).

    The sharpener is told of `blur`. It is not told of `optics`, the deviation of a further Gaussian blur, or of
    `shift`, by which the coarse image is off along its diagonal. Both are in coarse pixels.
    """
    rows, cols, bands = cube.shape
    warp, shape = Warp.stretching((rows, cols), (rows / ratio, cols / ratio)), (int(rows / ratio), int(cols / ratio))
    coarse, cover = Pair(
        Image.of(_blurred(cube, optics * ratio)), warp.shifted(np.full(2, shift / np.sqrt(2))), shape, blur
    ).degraded()
    coarse[cover < LEAST_COVER] = np.nan
    pair = Pair(Image.of(cube @ responses), warp, shape, blur)
    sharpener, by_pixel = crisp(coarse, pair), np.empty((2, rows, cols), np.float32)

    def compare(some: slice) -> Floats:
        truth, upsampled = (
            cube[some].reshape(-1, bands),
            interpolation(warp.of_pixels(some), shape, sharpener.stand_ins),
        )
        sharpened = sharpener(some)
        squares = np.square([sharpened - truth, upsampled @ coarse - truth])
        squares[:, np.isnan(sharpened[:, 0])] = np.nan
        by_pixel[:, some] = np.sqrt(squares.mean(axis=2)).reshape(2, -1, cols)
        return np.nansum(squares, axis=1)

    sums = sum(parallel_map(compare, pair.sharp.tiles(PIXELS_PER_TILE // 4)), np.zeros((2, bands)))
    return Errors(np.sqrt(sums / np.isfinite(by_pixel[0]).sum()), by_pixel)


def _blurred(cube: Floats, deviation: float) -> Floats:
    """No-data stays where it is, and does not spread."""
    from scipy.ndimage import gaussian_filter

    if not deviation:
        return cube
    known, blurred = has_data(cube), np.empty_like(cube)
    weights = np.where(known, gaussian_filter(known.astype(cube.dtype), deviation), np.nan)
    for band in range(cube.shape[2]):
        stop_point()
        blurred[..., band] = gaussian_filter(np.where(known, cube[..., band], 0), deviation) / weights
    return blurred
