"""Tells the axis of bands from those of a picture: every band shows the same ground, so others predict it well."""

import numpy as np

from algorithms.arrays import Floats

MOST_PREDICTORS, FLOOR, MOST_SHARING = 12, 1e-7, 5.0


def leanings(values: Floats, usual: int) -> tuple[Floats, Floats]:
    """How many times better each axis of a 3-D array would serve as its bands than the usual one, by two signs.

    One is how well its slices predict each other. The other, which holds on uniform ground too, is how far a bend
    along it is shared by a whole slice, as an absorption is. Both are 1 if nothing tells.
    """
    values = _without_blank_slices(values)
    known = np.isfinite(values) & (np.abs(values) < 1e30)
    if min(values.shape) < 3 or not known.any():
        return np.ones(3), np.ones(3)
    low, middle, high = np.percentile(values[known], [1, 50, 99])
    values = np.where(known, values, middle).clip(low, high)
    by_axis = [np.moveaxis(values, axis, 0).reshape(values.shape[axis], -1) for axis in range(3)]
    floor = FLOOR * values.var() or 1
    left = np.array([_unpredicted(slices) + floor for slices in by_axis])
    shared = np.array([_shared_bends(slices, floor) for slices in by_axis])
    return np.sqrt(left[usual] / left), np.sqrt(shared / shared[usual]).clip(1 / MOST_SHARING, MOST_SHARING)


def _without_blank_slices(values: Floats) -> Floats:
    """Margins of fill and dead bands, which anything predicts."""
    plain = np.nan_to_num(values)
    kept = [plain.max(axis=others) > plain.min(axis=others) for others in ((1, 2), (0, 2), (0, 1))]
    return values[np.ix_(*kept)]


def _shared_bends(slices: Floats, floor: float) -> float:
    """Never less than chance would give."""
    bends = np.diff(slices, 2, axis=0)
    return max(float(np.mean(bends.mean(axis=1) ** 2) / (bends.var(axis=1).mean() + floor)), len(slices) / slices.size)


def _unpredicted(slices: Floats) -> float:
    """The typical variance that is left of a slice, after regressing it on a few others."""
    count = min(len(slices), MOST_PREDICTORS, max(slices.shape[1] // 3, 3))
    some = slices[np.linspace(0, len(slices) - 1, count).round().astype(int)]
    covariance = np.cov(some)
    ridge = FLOOR**2 * covariance.trace() or 1e-300
    left = 1 / np.linalg.pinv(covariance + ridge * np.eye(count), rcond=1e-15, hermitian=True).diagonal()
    return float(np.median(np.abs(left))) * slices.shape[1] / max(slices.shape[1] - count, 1)
