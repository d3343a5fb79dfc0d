"""Where to cut a score."""

import numpy as np

from algorithms.arrays import Floats, Integers

BINS, LEAST_DIP, FALLBACK_PERCENT = 96, 2.5, 2


def first_valley(scores: Floats) -> float:
    """Between the lowest hump of the log scores and the next. With only one hump, the lowest few are taken."""
    positive = scores[scores > 0]
    if not len(positive):
        return 0.0
    counts, edges = np.histogram(np.log(np.maximum(positive, 1e-3 * np.median(positive))), BINS)
    valley = valley_of(counts, 1.5, 0.03)
    return float(np.percentile(scores, FALLBACK_PERCENT) if valley is None else np.exp(edges[valley[0] + 1]))


def valley_of(counts: Integers, smoothing: float, least_share: float) -> tuple[int, int] | None:
    """The bins at the middle and the far end of the valley between a histogram's first two humps.

    Each hump must stand out by `least_share` of the tallest.
    """
    from scipy.ndimage import gaussian_filter1d
    from scipy.signal import find_peaks

    # Counting noise is the same everywhere on the square root.
    heights = np.sqrt(gaussian_filter1d(counts.astype(float), smoothing, mode="constant"))
    least_dip = max(LEAST_DIP / np.sqrt(smoothing), least_share * heights.max())
    peaks = find_peaks(np.pad(heights, 1), prominence=least_dip)[0] - 1
    if len(peaks) < 2:
        return None
    between = heights[peaks[0] : peaks[1]]
    middle = np.median(np.flatnonzero(between <= between.min() + least_dip / 4))
    foot = middle + np.argmax(heights[peaks[0] + int(middle) :] >= between.min() + least_dip) - smoothing
    return int(peaks[0] + middle), int(peaks[0] + max(middle, foot))
