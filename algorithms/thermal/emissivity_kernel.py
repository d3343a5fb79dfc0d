"""The compiled form of `separate_emissivity`, for whole scenes in single precision.

Nearly all of the work is a logarithm and an exponential for each value. The system's take one value at a time, so these
are series that the compiler can run on eight.
"""

import numpy as np
from numba import njit

from algorithms.arrays import Floats
from algorithms.compiling import kernel

BLOCK = 128
FAST = {"contract", "nsz"}
single, whole = np.float32, np.int32
MANTISSA_BITS = 23
LN2_HIGH, LN2_LOW = 0.693359375, -2.12194440e-4
"""ln 2 in two parts, of which the first times a small whole number is exact."""
LARGEST_EXPONENT = 88.0


@njit(inline="always", fastmath=FAST, error_model="numpy")
def _log_ratio(above: np.float32, below: np.float32) -> np.float32:
    """ln(above / below) of positive numbers. The difference of their bits gives the nearest power of two."""
    bits = single(above).view(whole)
    power = whole(whole(bits - single(below).view(whole) + (1 << MANTISSA_BITS - 1)) >> MANTISSA_BITS)
    near_below = whole(bits - whole(power << MANTISSA_BITS)).view(single)
    ratio = (near_below - below) / (near_below + below)
    square = ratio * ratio
    series = single(2) + square * (single(2 / 3) + square * (single(2 / 5) + square * single(2 / 7)))
    return single(single(power) * single(np.log(2)) + ratio * series)


@njit(inline="always", fastmath=FAST, error_model="numpy")
def _exp(value: np.float32) -> np.float32:
    """Of a number from 0 to `LARGEST_EXPONENT`."""
    power = whole(value * single(1 / np.log(2)) + single(0.5))
    rest = value - single(power) * single(LN2_HIGH) - single(power) * single(LN2_LOW)
    series = single(1 / 24) + rest * (single(1 / 120) + rest * (single(1 / 720) + rest * single(1 / 5040)))
    series = single(1) + rest * (single(1) + rest * (single(1 / 2) + rest * (single(1 / 6) + rest * series)))
    return single(series * whole((power + 127) << MANTISSA_BITS).view(single))


@kernel(fastmath=FAST, error_model="numpy")
def separate(values: Floats, first: Floats, second: Floats, peak: float, kelvin: Floats) -> None:
    """(bands, N) radiance becomes emissivity. Planck's law is `first` / (exp(`second` / T) - 1) at each band."""
    coldness, sums = np.empty(BLOCK, single), np.empty(BLOCK, single)
    for start in range(0, len(kelvin), BLOCK):
        size, offset = min(BLOCK, len(kelvin) - start), np.uint64(start)
        for at in range(size):
            coldness[at], sums[at] = np.inf, 0
        for band in range(len(first)):
            top, scale = first[band] * single(peak), single(1) / second[band]
            for at in range(size):
                value = values[band, offset + np.uint64(at)]
                own = _log_ratio(top + value, value) * scale + (single(0) if value > 0 else single(np.inf))
                coldness[at] = min(coldness[at], own)
                sums[at] += value * single(0)
        for at in range(size):
            coldness[at] = coldness[at] + sums[at] if 0 < coldness[at] < np.inf else np.nan
            kelvin[start + at] = single(1) / coldness[at]
        for band in range(len(first)):
            scale, steepness = single(1) / first[band], second[band]
            for at in range(size):
                exponent = steepness * coldness[at]
                growth = _exp(exponent if exponent < single(LARGEST_EXPONENT) else single(LARGEST_EXPONENT))
                values[band, offset + np.uint64(at)] *= (growth - single(1)) * scale + exponent * single(0)
