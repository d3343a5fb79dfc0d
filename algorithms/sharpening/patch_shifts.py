"""Measures how far a patch of the sharp image is from where the cube has it."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, Mask
from algorithms.interruption import stop_point
from algorithms.principal_axes import principal_axes
from algorithms.sharpening.images import Image
from algorithms.sharpening.operators import spreading
from algorithms.sharpening.warp import Warp

FINEST_RATIO = 6
"""Finer images are thinned to about this many pixels across a coarse one."""
MARGIN = 8
"""Coarse pixels read around a patch, so that it can move."""
NUDGE = 0.25
CLEAR_PEAK = 8.0


@dataclass(frozen=True, eq=False)
class Channels:
    """An image's leading components, each of unit variance."""

    image: Image
    mean: Floats
    axes: Floats

    @classmethod
    def of(cls, image: Image, most: int) -> "Channels | None":
        step = max(int(np.sqrt(image.shape[0] * image.shape[1] / 5000)), 1)
        pixels = image.pixels(slice(None, None, step), slice(None, None, step))
        pixels = pixels[np.isfinite(pixels).all(axis=1)]
        if len(pixels) < 2 or not np.ptp(pixels, axis=0).any():
            return None
        found = principal_axes(pixels, min(most, max(len(pixels) // 20, 1)))
        strong = np.flatnonzero(found.variances[: len(found.axes)] > 1e-9 * found.variances[0])
        return cls(image, found.mean, found.axes[strong].T / np.sqrt(found.variances[strong]))

    def read(self, rows: slice, cols: slice) -> Floats:
        with np.errstate(invalid="ignore"):
            return (self.image.read(rows, cols) - self.mean) @ self.axes


class Patch:
    """A square of the sharp image, and the part of the cube around it."""

    def __init__(self, sharp: Channels, cube: Channels, warp: Warp, centre: Floats, side: float) -> None:
        """`centre` is in fine pixels and `side` in coarse ones."""
        self._step, reach = max(int(warp.ratio / FINEST_RATIO), 1), side * warp.ratio / 2
        self._block = tuple(slice(max(round(at - reach), 0), round(at + reach), self._step) for at in centre)
        values = sharp.read(*self._block).reshape(-1, sharp.axes.shape[1])
        self._valid = np.isfinite(values).all(axis=1)
        self._values = np.column_stack([values, np.ones(len(values))])[self._valid]
        places, self.centre = warp.of_pixels(*self._block), centre
        self._corner = np.clip(places.min(axis=1) - MARGIN, 0, np.subtract(cube.image.shape, 1)).astype(int)
        beyond = np.maximum(places.max(axis=1) + MARGIN, self._corner + 1).astype(int)
        self.cube = cube.read(slice(self._corner[0], beyond[0]), slice(self._corner[1], beyond[1]))

    def degraded(self, warp: Warp) -> Floats:
        """On the grid of `cube`, with NaN wherever the patch does not fill a pixel."""
        stop_point()
        places, (rows, cols, _) = warp.of_pixels(*self._block)[:, self._valid] - self._corner[:, None], self.cube.shape
        sums = spreading(places, warp.footprint * self._step, (rows, cols)).T @ self._values
        return (sums[:, :-1] / np.where(sums[:, -1:] > 0.97, sums[:, -1:], np.nan)).reshape(rows, cols, -1)

    def linearised(self, warp: Warp) -> "Linearised":
        steps = ((0, 0), (1, 0), (-1, 0), (0, 1), (0, -1))
        here, *nudged = (self.degraded(warp.shifted(NUDGE * np.array(by))) for by in steps)
        slopes = [nudged[0] - nudged[1], nudged[2] - nudged[3]]
        # One image may be the softer, which must not pass for a shift.
        softening = [nudged[0] + nudged[1] - 2 * here, nudged[2] + nudged[3] - 2 * here]
        details = detail_of(np.dstack([self.cube, here, *slopes, *softening]))
        cube, sharp = np.split(details, [self.cube.shape[2]], axis=1)
        return Linearised(cube, sharp.reshape(len(details), 5, here.shape[2]))


@dataclass(frozen=True, eq=False)
class Linearised:
    """A patch's differences between neighbouring coarse pixels, one a row."""

    cube: Floats
    sharp: Floats
    """(N, 5, channels): the degraded image, its slopes down and across, and its two second differences."""

    def apart_from_shifts(self, channel: int) -> Floats:
        """The cube's channels and then one of the image's, less all that a small shift could explain."""
        both, slopes = np.column_stack([self.cube, self.sharp[:, 0, channel]]), self.sharp[:, 1:3, channel]
        return both - slopes @ np.linalg.lstsq(slopes, both, rcond=1e-6)[0] if len(both) else both

    def best_shift(self, model: Floats, weights: Floats) -> tuple[Floats, float]:
        """The further shift that best fits the cube's prediction, and how well the two then correlate."""
        terms = (self.sharp * weights).transpose(0, 2, 1).reshape(-1, 5)
        wanted = (self.cube @ model * weights).ravel()
        if len(self.cube) < 12 or not (wanted.any() and terms[:, 0].any()):
            return np.zeros(2), 0.0
        fit = np.linalg.lstsq(terms, wanted, rcond=1e-6)[0]
        if fit[0] <= 0:
            return np.zeros(2), 0.0
        correlation = float(np.linalg.norm(terms @ fit) / np.linalg.norm(wanted))
        return np.clip(2 * NUDGE * fit[1:3] / fit[0], -0.75, 0.75), correlation


def detail_of(images: Floats) -> Floats:
    """Differences between neighbours on the first two axes, one a row, wherever all of the rest is known."""
    steps = np.concatenate([np.diff(images, axis=axis).reshape(-1, *images.shape[2:]) for axis in (0, 1)])
    return steps[np.isfinite(steps).all(axis=tuple(range(1, steps.ndim)))]


def phase_shift(expected: Floats, degraded: Floats) -> Floats:
    """By phase correlation of one channel: the shift that brings `degraded` onto `expected`."""
    from skimage.registration import phase_cross_correlation

    known = np.isfinite(expected + degraded)
    first, second = (_tapered(each, known) for each in (expected, degraded))
    if not (first.any() and second.any()):
        return np.zeros(2)
    return phase_cross_correlation(first, second, upsample_factor=10)[0]


def overall_shift(cube: Floats, degraded: Floats) -> Floats:
    """In whole coarse pixels, or zero if none stands out. Squared phase correlations of every pair of leading
    channels are added up, so it needs no model of how the two sensors' bands are related."""
    ours, theirs = (
        [np.fft.rfft2(_tapered(channel, np.isfinite(channel))) for channel in image.transpose(2, 0, 1)[:3]]
        for image in (cube, degraded)
    )
    products = (first * second.conj() for first in ours for second in theirs)
    surface = np.sum([np.fft.irfft2(each / (np.abs(each) + 1e-12), cube.shape[:2]) ** 2 for each in products], axis=0)
    if not surface.max() > surface.mean() + CLEAR_PEAK * np.sort(surface, axis=None)[:-9].std():
        return np.zeros(2)
    size = np.array(surface.shape)
    return (np.array(np.unravel_index(surface.argmax(), surface.shape)) + size // 2) % size - size // 2


def _tapered(image: Floats, known: Mask) -> Floats:
    """Faded toward the edges of what is known, which would otherwise match themselves."""
    from scipy.ndimage import distance_transform_edt

    if not known.any():
        return np.zeros(image.shape)
    depth = distance_transform_edt(np.pad(known, 1))[1:-1, 1:-1]
    return np.where(known, image - image[known].mean(), 0) * np.sin(np.minimum(depth / 4, 1) * np.pi / 2) ** 2
