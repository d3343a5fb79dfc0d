"""The compiled measurement of each spectrum's deepest absorption."""

import numpy as np
from numba import njit

from algorithms.arrays import Floats
from algorithms.compiling import kernel

FLOORS = (0.35, 0.6, 0.8, 0.92, 1.0)
"""A feature is placed by its part that is deeper than the first of these shares to look like a Gaussian."""
WITHIN_NOISE = 1.5
GAP_IN_STEPS = 2.5
FEWEST_BANDS = 3


@njit(error_model="numpy", inline="always")
def _vertex(x: Floats, depth: Floats, start: int, end: int, deepest: int) -> tuple[float, float, float]:
    """The offset and depth of the top of a Gaussian through those bands, and its RMS misfit.

    It is a parabola through their logarithms, or through the depths themselves if one is near zero.
    """
    most = depth[deepest]
    is_gaussian = min(depth[start], depth[end]) > 0.02 * most
    s0 = s1 = s2 = s3 = s4 = t0 = t1 = t2 = squares = 0.0
    for at in range(start, end + 1):
        offset = x[at] - x[deepest]
        weight, value = (depth[at] ** 2, np.log(depth[at])) if is_gaussian else (1.0, depth[at])
        s0, s1, s2 = s0 + weight, s1 + weight * offset, s2 + weight * offset**2
        s3, s4, squares = s3 + weight * offset**3, s4 + weight * offset**4, squares + weight * value**2
        t0, t1, t2 = t0 + weight * value, t1 + weight * offset * value, t2 + weight * offset**2 * value
    u11, u12, u22 = s2 - s1 * s1 / s0, s3 - s1 * s2 / s0, s4 - s2 * s2 / s0
    v1, v2, determinant = t1 - s1 * t0 / s0, t2 - s2 * t0 / s0, u11 * u22 - u12 * u12
    linear, curve = (v1 * u22 - v2 * u12) / determinant, (v2 * u11 - v1 * u12) / determinant
    shift = -linear / (2 * curve)
    if not (curve < 0 and x[start] < x[deepest] + shift < x[end]):
        return 0.0, most, np.inf
    peak = (t0 - linear * s1 - curve * s2) / s0 + linear * shift / 2
    misfit = np.sqrt(max(squares - t0 * t0 / s0 - linear * v1 - curve * v2, 0.0) / max(end - start - 2, 1))
    return shift, min(np.exp(peak) if is_gaussian else peak, 1.5 * most), misfit


@kernel(
    "void(float64[::1], float64[:, ::1], float64[::1], float64[::1], int64, int64, float64[:, ::1])",
    error_model="numpy",
)
def measure_deepest(
    axis: Floats, spectra: Floats, noise: Floats, gains: Floats, first: int, stop: int, found: Floats
) -> None:
    """Fills the rows of `found` as the fields of `Absorptions`, for the deepest point from band `first` to `stop`.

    `axis` rises. Each spectrum has `noise` times its gain. A spectrum's NaN bands are passed over.
    """
    x, y, sigma, depth, level = np.empty((5, len(axis)))
    hull = np.empty(len(axis), np.int64)
    for spectrum in range(len(spectra)):
        found[spectrum] = np.nan
        count, low, high, corners = 0, 0, 0, 0
        for band in range(len(axis)):
            if not np.isfinite(spectra[spectrum, band]):
                continue
            x[count], y[count], sigma[count] = axis[band], spectra[spectrum, band], noise[band] * gains[spectrum]
            while corners > 1:
                a, b = hull[corners - 2], hull[corners - 1]
                if (y[b] - y[a]) * (x[count] - x[a]) > (y[count] - y[a]) * (x[b] - x[a]):
                    break
                corners -= 1
            hull[corners] = count
            corners, count = corners + 1, count + 1
            low, high = low + (band < first), high + (band < stop)
        deepest, left, right = -1, 0, 0
        for corner in range(corners - 1):
            a, b = hull[corner], hull[corner + 1]
            slope = (y[b] - y[a]) / (x[b] - x[a])
            for at in range(a, b + 1):
                level[at] = y[a] + slope * (x[at] - x[a])
                depth[at] = 1 - y[at] / level[at] if level[at] > 0 else 0.0
                if a < at < b and low <= at < high and depth[at] > 0 and (deepest < 0 or depth[at] > depth[deepest]):
                    deepest, left, right = at, a, b
        if deepest < 0 or count < FEWEST_BANDS:
            continue
        if max(depth[deepest - 1], depth[deepest + 1]) > depth[deepest]:
            continue  # it is only the flank of a feature beyond those bands
        before, after = x[deepest] - x[deepest - 1], x[deepest + 1] - x[deepest]
        if max(before, after) > GAP_IN_STEPS * max(min(before, after), (x[count - 1] - x[0]) / (count - 1)):
            continue  # its lowest point may lie in the gap

        most, relative = depth[deepest], sigma[deepest] / level[deepest]
        shift, peak = 0.0, most
        for floor in FLOORS:
            start, end = deepest - 1, deepest + 1
            while start > left and min(depth[start - 1], depth[start]) > floor * most and depth[start - 1] <= most:
                start -= 1
            while end < right and min(depth[end + 1], depth[end]) > floor * most and depth[end + 1] <= most:
                end += 1
            shift, peak, misfit = _vertex(x, depth, start, end, deepest)
            if misfit <= WITHIN_NOISE * relative or end - start == 2:
                break

        # Noise lifts the hull by about one deviation.
        peak = max(peak - relative, 0.5 * peak)
        half = min(peak / 2 + relative, 0.9 * most)
        start, end = deepest, deepest
        while depth[start - 1] > half:
            start -= 1
        while depth[end + 1] > half:
            end += 1
        rise = x[start] - (x[start] - x[start - 1]) * (depth[start] - half) / (depth[start] - depth[start - 1])
        fall = x[end] + (x[end + 1] - x[end]) * (depth[end] - half) / (depth[end] - depth[end + 1])
        total = 0.0
        for at in range(start, end + 1):
            total += (level[at] - y[at]) / sigma[at]
        run = end - start + 1
        row = found[spectrum]
        row[0], row[1], row[2] = x[deepest] + shift, min(peak, 1.0), fall - rise
        row[3], row[4], row[5] = (total / run - 2.0) / np.sqrt(1 / run + 0.25), x[left], x[right]
