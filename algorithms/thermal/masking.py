"""From a blackbody map to a mask that multiplies: equations 22 and 23 of Zare and Gader (2007)."""

import numpy as np

from algorithms.arrays import Floats
from algorithms.detection.thresholds import valley_of

BINS, SMOOTHING = 200, 0.15
"""The smoothing is in natural logarithms."""


def blackbody_mask(blackbody: Floats, resolution: float | None = None) -> tuple[Floats, float]:
    """The mask for a (rows, cols) map, and its threshold.

    That is Otsu's. With the map's `resolution`, it is lowered to any valley between the blackbodies and the
    next kind of ground, since Otsu's alone would mask every kind but the least flat.
    """
    from scipy.ndimage import minimum_filter
    from skimage.filters import threshold_otsu

    known = np.isfinite(blackbody)
    mask = minimum_filter(np.where(known, 1 - blackbody, 1).clip(0, 1), 3, mode="nearest")
    values = mask[known]
    if not np.ptp(values) > 1e-6:
        return np.where(known, np.float32(1), np.nan), 0.0
    counts, edges = np.histogram(values, 256)
    # Where the classes lie apart, every cut between them is as good, and the middle one is the safest.
    cut = int(threshold_otsu(hist=(counts, np.arange(256))))
    threshold = float(edges[cut + 1] + edges[cut + 1 + np.argmax(counts[cut + 1 :] > 0)]) / 2
    if resolution is not None:
        counts, edges = np.histogram(np.log(values + resolution), BINS, np.log([resolution, 1 + resolution]).tolist())
        if (valley := valley_of(counts, SMOOTHING / (edges[1] - edges[0]), 0.1)) is not None:
            threshold = min(threshold, float(np.exp(edges[valley[1] + 1])) - resolution)
    return np.where(known, np.where(mask < threshold, mask, 1), np.nan), threshold
