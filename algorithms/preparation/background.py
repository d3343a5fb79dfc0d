"""Tells objects from the tray, belt or paper that they lie on by their distance from its spectrum."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, Mask

USUAL_SHARE = 0.5
"""At least this much of the pixels that stand for the background must be of it."""
DIMMEST, BRIGHTEST = 0.6, 1.2
"""In any case, shadows and uneven light may take the background this far."""
SPREADS, OF_OBJECTS, LEAST_CONTRAST = 4.0, 0.04, 4.0
BINS = 256
BLUR_PIXELS, UPHILL = 8, 1.1
BESIDE = np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]], bool)


@dataclass(frozen=True, eq=False)
class Backdrop:
    spectrum: Floats
    scales: Floats
    """Of each band, so that noisy ones count for little."""
    light: tuple[float, float]

    @classmethod
    def of(cls, pixels: Floats) -> "Backdrop":
        """Describe the surface that most of these (N, bands) pixels lie on. They may have NaN."""
        spectrum = np.nan_to_num(np.ma.median(np.ma.masked_invalid(pixels), axis=0).filled(0))
        pixels = np.where(np.isfinite(pixels), pixels, spectrum)
        light = pixels @ spectrum / (spectrum @ spectrum or 1)
        scales = np.median(np.abs(pixels - light[:, None] * spectrum), axis=0)
        scales = np.maximum(scales, np.median(scales)) if np.median(scales) > 0 else np.ones(len(scales))
        low, high = np.quantile(light, [(1 - USUAL_SHARE) / 2, (1 + USUAL_SHARE) / 2])
        return cls(
            spectrum, scales, (min(DIMMEST, DIMMEST * low), BRIGHTEST * max(1, min(high, 1 / low if low > 0 else 1)))
        )

    def distances(self, pixels: Floats) -> Floats:
        """How far each is from the background under any usual light. NaN for one with no data."""
        known, unit = np.isfinite(pixels), (self.spectrum / self.scales).astype(np.float32)
        scaled = np.where(known, pixels / self.scales.astype(np.float32), np.float32(0))
        with np.errstate(all="ignore"):
            light = np.nan_to_num(scaled @ unit / (known @ unit**2)).clip(*self.light)
            misfit = (scaled - light[:, None].astype(np.float32) * unit) * known
            return np.sqrt(np.einsum("ij,ij->i", misfit, misfit) / known.sum(axis=1))


def edge_of(valid: Mask) -> Mask:
    """The outermost pixels with data."""
    from scipy.ndimage import binary_erosion, binary_fill_holes

    whole = binary_fill_holes(valid)
    return valid & ~binary_erosion(whole)


def objects_in(distances: Floats, seed: Mask) -> Mask | None:
    """Find the objects, from (rows, cols) distances from a backdrop on which most of the `seed` pixels lie.

    Returns None if nothing stands out from an even one.
    """
    from skimage.filters import threshold_otsu

    valid = np.isfinite(distances)
    distances = np.where(valid, distances, 0)
    at_seed, everywhere = distances[seed & valid], distances[valid]
    if not len(at_seed) or not np.ptp(everywhere):
        return None
    usual, quiet = np.quantile(at_seed, [USUAL_SHARE, USUAL_SHARE / 3])
    # The threshold is the middle of a bin, and that bin may hold the whole of a quiet background.
    split = threshold_otsu(everywhere, BINS) + np.ptp(everywhere) / BINS / 2
    typical_object = np.median(everywhere[everywhere > split])
    limit = max(usual + SPREADS * (usual - quiet), 1.5 * usual, OF_OBJECTS * typical_object)
    if typical_object < LEAST_CONTRAST * usual or typical_object < 2 * limit:
        return None
    return _without_specks(_without_blur(distances > limit, distances, valid))


def _without_blur(objects: Mask, distances: Floats, valid: Mask) -> Mask:
    """Peels off the slopes that are more background than object. A faint object is level, and stays."""
    from scipy.ndimage import maximum_filter, minimum_filter

    is_slope = (distances < maximum_filter(distances, 2 * BLUR_PIXELS + 1) / 2) & (
        maximum_filter(distances, 3) > UPHILL * distances
    )
    for _ in range(BLUR_PIXELS):
        # Only uphill, so that it cannot creep along the rim of a dark patch.
        below = minimum_filter(np.where(valid & ~objects, distances, np.inf), footprint=BESIDE)
        objects = objects & ~(is_slope & (distances > below))
    return objects


def _without_specks(objects: Mask) -> Mask:
    """A lone pixel is dust or noise."""
    from scipy.ndimage import convolve

    return objects & (convolve(objects.view(np.uint8), np.ones((3, 3), np.uint8), mode="constant") > 1)
