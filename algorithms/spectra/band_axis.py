"""Tells which axis of a 3-D array is its bands, from its values and its shape."""

import numpy as np

from algorithms.arrays import Floats

MOST_PREDICTORS, FLOOR = 12, 1e-7
CHANCE = 1e-4
"""How seldom pure noise may pass for a pattern."""
CLEAR_DIFFERENCE = (2.0, 50.0)
"""F ratios of slices' means: below the first they are alike, and above the second a larger one says no more."""
PICTURE_BANDS = 4
SHAPE_WITHOUT_SIGNS = (10, 11, 12)
WEIGHTS = np.array([-0.65, 0.6, 1.35, -0.95, 1.55, -0.45, 3.4, 2.9])
"""Of the columns of `signs_of_bands`. A logistic regression on crops of real and simulated scenes gave them."""


def band_axis_odds(values: Floats, shape: tuple[int, int, int] | None) -> Floats | None:
    """Score each axis as the bands. The difference of two scores is the log of the odds between those axes.

    `values` is an even sample of an array of this `shape`. Without a shape, the values alone are judged.
    Returns None if they hold no pattern, as in pure noise.
    """
    signs = signs_of_bands(values, shape or SHAPE_WITHOUT_SIGNS)
    return None if signs is None else signs @ WEIGHTS


def signs_of_bands(values: Floats, shape: tuple[int, int, int]) -> Floats | None:
    """Measure, for each axis, what sets bands apart from rows and columns. Returns (3, signs), or None for noise."""
    trimmed = _without_blank_slices(values)
    values = trimmed if min(trimmed.shape) >= 3 else values
    known = np.isfinite(values) & (np.abs(values) < 1e30)
    if min(values.shape) < 3 or not known.any():
        return None
    low, middle, high = np.percentile(values[known], [1, 50, 99])
    values = np.where(known, values, middle)
    if not _has_pattern(values):
        return None
    values = values.clip(low, high)
    floor = FLOOR * values.var() or 1
    means, noise = _variances(values, floor)
    signs = []
    for axis in range(3):
        slices = np.moveaxis(values, axis, 0).reshape(values.shape[axis], -1)
        steps, (one, other) = np.diff(slices, axis=0), np.delete(shape, axis)
        measures = (
            _unpredicted(slices) + floor,  # every band shows the same ground, so others predict it
            _shared_bends(slices, floor),  # an absorption bends a whole slice
            np.median(np.abs(steps)) ** 2 + floor,  # nearly every value changes from one band to the next,
            steps.var(axis=1).mean() + floor,  # and all by much the same
            np.clip(means[axis] / noise, *CLEAR_DIFFERENCE),  # bands differ in their means
            _change_of_pattern(slices, floor),  # the next band shows the same pattern, brighter or darker
        )
        signs.append([*np.log(measures), one == other, shape[axis] <= PICTURE_BANDS and shape[axis] < min(one, other)])
    return np.array(signs, np.float64)


def _variances(values: Floats, floor: float) -> tuple[Floats, float]:
    """Mean squares of a three-way analysis of variance: that of each axis, and what no one or two axes explain."""
    sizes, centred = np.array(values.shape), values - values.mean()
    singles = [centred.mean(axis=others, keepdims=True) for others in ((1, 2), (0, 2), (0, 1))]
    pairs = [(centred - sum(singles)).mean(axis=axis, keepdims=True) for axis in range(3)]
    rest, freedom = centred - sum(singles) - sum(pairs), np.prod(sizes - 1)
    return (
        np.array([np.mean(each**2) for each in singles]) * values.size / (sizes - 1),
        float(np.sum(rest**2) / freedom + floor),
    )


def _has_pattern(values: Floats) -> bool:
    """Whether it holds more than noise on a straight slope, such as a script's counting or random numbers."""
    from scipy.special import chdtrc, fdtrc

    floor = FLOOR * values.var() or 1
    for axis, size in enumerate(values.shape):
        places = np.moveaxis((np.arange(size) - (size - 1) / 2)[:, None, None], 0, axis)
        values = values - places * np.mean(places * values) / np.mean(places**2)
    means, noise = _variances(values, floor)
    freedoms = np.array(values.shape) - 1
    chances = list(fdtrc(freedoms, freedoms.prod(), means / noise))
    for axis, size in enumerate(values.shape):
        # Bartlett's test of whether some of its slices are correlated.
        some = _some_slices(np.moveaxis(values, axis, 0).reshape(size, -1))
        covariance, (count, length) = np.cov(some) + floor * np.eye(len(some)), some.shape
        dependence = np.log(covariance.diagonal()).sum() - np.linalg.slogdet(covariance)[1]
        chances.append(chdtrc(count * (count - 1) / 2, max(dependence, 0) * (length - 1 - (2 * count + 5) / 6)))
    return bool(min(chances) < CHANCE)


def _some_slices(slices: Floats) -> Floats:
    """A few rows, evenly spread, and far fewer than each has values."""
    count = min(len(slices), MOST_PREDICTORS, max(slices.shape[1] // 3, 3))
    return slices[np.linspace(0, len(slices) - 1, count).round().astype(int)]


def _without_blank_slices(values: Floats) -> Floats:
    """Margins of fill and dead bands, which anything predicts."""
    plain = np.nan_to_num(values)
    kept = [plain.max(axis=others) > plain.min(axis=others) for others in ((1, 2), (0, 2), (0, 1))]
    return values[np.ix_(*kept)]


def _shared_bends(slices: Floats, floor: float) -> float:
    """How far a typical bend is common to a whole slice. Never less than chance would give."""
    bends = np.diff(slices, 2, axis=0)
    return max(float(np.median(bends.mean(axis=1) ** 2 / (bends.var(axis=1) + floor))), len(slices) / slices.size)


def _change_of_pattern(slices: Floats, floor: float) -> float:
    """The typical variance of the difference between neighbouring slices, once each is standardised."""
    standard = slices / (slices.std(axis=1, keepdims=True) + np.sqrt(floor))
    return float(np.median(np.diff(standard, axis=0).var(axis=1))) + FLOOR


def _unpredicted(slices: Floats) -> float:
    """The typical variance that is left of a slice, after regressing it on a few others."""
    some = _some_slices(slices)
    count, covariance = len(some), np.cov(some)
    ridge = FLOOR**2 * covariance.trace() or 1e-300
    left = 1 / np.linalg.pinv(covariance + ridge * np.eye(count), rcond=1e-15, hermitian=True).diagonal()
    return float(np.median(np.abs(left))) * slices.shape[1] / max(slices.shape[1] - count, 1)
