"""The compiled choice of each pixel's reference and light."""

import numpy as np
from numba import njit

from algorithms.arrays import Floats, Integers
from algorithms.block_product import BLOCK, FAST, add_products
from algorithms.compiling import kernel

Box = tuple[float, float, float, float]
RUN = 2 * BLOCK


@njit(inline="always")
def _held(along: float, size: float, low: float, high: float) -> float:
    return min(max(along / size, low), high) if size > 0 else low


@njit(inline="always")
def _fit(x: float, y: float, a: float, b: float, c: float, box: Box) -> tuple[float, float]:
    """The α and β in the box that bring α(a, 0) + β(b, c) nearest to (x, y)."""
    if box[2] == box[3]:
        return _held(a * (x - box[2] * b), a * a, box[0], box[1]), box[2]
    if a != 0 and c != 0:
        sun, sky = (x - b * y / c) / a, y / c
        if box[0] <= sun <= box[1] and box[2] <= sky <= box[3]:
            return sun, sky
    least, answer = np.inf, (box[0], box[2])
    for edge in range(4):
        if edge < 2:
            sun, sky = box[edge], _held(b * (x - box[edge] * a) + c * y, b * b + c * c, box[2], box[3])
        else:
            sun, sky = _held(a * (x - box[edge] * b), a * a, box[0], box[1]), box[edge]
        misfit = (x - sun * a - sky * b) ** 2 + (y - sky * c) ** 2
        if misfit < least:
            least, answer = misfit, (sun, sky)
    return answer


@njit(fastmath=FAST)
def _project(pixels: Floats, first: int, axes: Floats, spectra: Floats, along: Floats) -> None:
    """A run of pixels on every axis, with each one's squared length last."""
    bands, count = pixels.shape[1], min(len(spectra), len(pixels) - first)
    along[:] = 0.0
    for pixel in range(count):
        energy = 0.0
        for band in range(bands):
            value = spectra[pixel, band] = np.float64(pixels[first + pixel, band])
            energy += value * value
        along[pixel, len(axes)] = energy
    for pixel in range(0, count, BLOCK):
        for at in range(0, len(axes), BLOCK):
            add_products(spectra, axes, pixel, at, bands, 1.0, along, along)


@kernel(error_model="numpy")
def match_pixels(
    pixels: Floats, planes: Floats, triangles: Floats, box: Box, by_angle: bool, best: Integers, fits: Floats
) -> None:
    """Each reference's plane has one or two orthonormal axes, and `triangles` has its two forms' coordinates on them.

    `box` is the least and most α, then β. `fits` gets the score, α and β.
    """
    count, each, bands = planes.shape
    axes = np.zeros((-(-count * each // BLOCK) * BLOCK, bands))
    axes[: count * each] = planes.reshape(-1, bands)
    spectra, along = np.zeros((RUN, bands)), np.empty((RUN, len(axes) + 1))
    for pixel in range(len(pixels)):
        place = pixel % RUN
        if place == 0:
            _project(pixels, pixel, axes, spectra, along)
        energy, least = along[place, len(axes)], np.inf
        best[pixel], fits[pixel, 0], fits[pixel, 1], fits[pixel, 2] = -1, np.nan, np.nan, np.nan
        for at in range(count if np.isfinite(energy) else 0):
            a, b, c = triangles[at, 0, 0], triangles[at, 0, 1], triangles[at, 1, 1]
            x, y = along[place, at * each], along[place, at * each + 1] if each == 2 else 0.0
            sun, sky = _fit(x, y, a, b, c, box)
            u, v = sun * a + sky * b, sky * c
            if by_angle:
                cost = -(x * u + y * v) / np.sqrt(energy * (u * u + v * v))
            else:
                cost = energy - x * x - y * y + (x - u) ** 2 + (y - v) ** 2
            if cost < least:
                least, best[pixel], fits[pixel, 1], fits[pixel, 2] = cost, at, sun, sky
        if best[pixel] >= 0:
            fits[pixel, 0] = np.arccos(min(max(-least, -1.0), 1.0)) if by_angle else np.sqrt(max(least, 0.0))
