"""Where to cut a score."""

import numpy as np

from algorithms.arrays import Floats

BINS, LEAST_DIP, FALLBACK_PERCENT = 96, 2.0, 2


def first_valley(scores: Floats) -> float:
    """Between the lowest hump of the log scores and the next. With only one hump, the lowest few are taken."""
    from scipy.ndimage import gaussian_filter1d
    from scipy.signal import find_peaks

    positive = scores[scores > 0]
    if not len(positive):
        return 0.0
    counts, edges = np.histogram(np.log(np.maximum(positive, 1e-3 * np.median(positive))), BINS)
    # Counting noise is the same everywhere on the square root.
    heights = np.sqrt(gaussian_filter1d(np.pad(counts, 1).astype(float), 1.5, mode="constant"))
    peaks = find_peaks(np.pad(heights, 1), prominence=max(LEAST_DIP, 0.03 * heights.max()))[0] - 1
    if len(peaks) < 2:
        return float(np.percentile(scores, FALLBACK_PERCENT))
    between = heights[peaks[0] : peaks[1]]
    floor = peaks[0] + np.flatnonzero(between <= between.min() + 0.5)
    return float(np.exp(edges[int(np.median(floor))]))
