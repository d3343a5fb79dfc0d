"""Tells the axis of bands from those of a picture: every band shows the same ground, so others predict it well."""

import numpy as np

from algorithms.arrays import Floats

MOST_PREDICTORS, FLOOR = 12, 1e-7


def leaning_to_first(values: Floats) -> float:
    """How many times better a 3-D array's first axis would serve as its bands than its last. 1 if nothing tells."""
    known = np.isfinite(values) & (np.abs(values) < 1e30)
    if min(values.shape) < 3 or not known.any():
        return 1.0
    low, middle, high = np.percentile(values[known], [1, 50, 99])
    values = np.where(known, values, middle).clip(low, high)
    first, last = (_unpredicted(np.moveaxis(values, axis, 0).reshape(values.shape[axis], -1)) for axis in (0, 2))
    floor = FLOOR * values.var() or 1
    return float(np.sqrt((last + floor) / (first + floor)))


def _unpredicted(slices: Floats) -> float:
    """The typical variance that is left of a slice, after regressing it on a few others."""
    count = min(len(slices), MOST_PREDICTORS, max(slices.shape[1] // 3, 3))
    some = slices[np.linspace(0, len(slices) - 1, count).round().astype(int)]
    covariance = np.cov(some)
    ridge = FLOOR**2 * covariance.trace() or 1e-300
    left = 1 / np.linalg.pinv(covariance + ridge * np.eye(count), rcond=1e-15, hermitian=True).diagonal()
    return float(np.median(np.abs(left))) * slices.shape[1] / max(slices.shape[1] - count, 1)
