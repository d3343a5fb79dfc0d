"""The compiled part of `few_endmembers`. It reads each pixel once, so it runs at about the speed of memory."""

import numpy as np
from numba import njit, types

from algorithms.arrays import Floats

_ROWS, _LIST = types.float64[:, ::1], types.float64[::1]
SIGNATURES = [
    types.void(types.Array(kind, 2, "C", readonly=True), _LIST, _ROWS, _ROWS, types.float64[:, :, ::1], _ROWS, _LIST)
    for kind in (types.float32, types.float64)
]
BLOCK = 64
SWAPS_AT_ONCE, MOST_SWAPS = 4, 30


@njit(SIGNATURES, nogil=True, cache=True, error_model="numpy", fastmath={"contract", "reassoc", "nsz"})
def solve_on_faces(
    pixels: Floats, origin: Floats, basis: Floats, gram: Floats, maps: Floats, fractions: Floats, residual: Floats
) -> None:
    count, bands = gram.shape[0], pixels.shape[1]
    linear, found = np.empty((BLOCK, basis.shape[0])), np.empty(count)
    for start in range(0, pixels.shape[0], BLOCK):
        size = min(BLOCK, pixels.shape[0] - start)
        for at in range(size):
            pixel = np.uint64(start + at)
            for group in range(0, basis.shape[0], 4):
                first = second = third = fourth = energy = 0.0
                for band in range(bands):
                    value = pixels[pixel, band] - origin[band]
                    energy += value * value
                    first += value * basis[group, band]
                    second += value * basis[group + 1, band]
                    third += value * basis[group + 2, band]
                    fourth += value * basis[group + 3, band]
                linear[at, group], linear[at, group + 1] = first, second
                linear[at, group + 2], linear[at, group + 3] = third, fourth
                residual[pixel] = energy

        for at in range(size):
            pixel, face, wrong = np.uint64(start + at), (1 << count) - 1, 0
            if not residual[pixel] < np.inf:
                fractions[pixel, :], residual[pixel] = np.nan, np.nan
                continue
            for swap in range(MOST_SWAPS):
                wrong = 0
                for member in range(count):
                    value = maps[face, member, count]
                    for other in range(count):
                        value += maps[face, member, other] * linear[at, other]
                    found[member] = value
                    wrong |= (not value >= 0.0) << member
                if not wrong:
                    break
                # Swapping all at once is quickest but can cycle; swapping only the first cannot (Murty's rule).
                face ^= wrong if swap < SWAPS_AT_ONCE else wrong & -wrong
            misfit = residual[pixel]
            for member in range(count):
                found[member] *= face >> member & 1
                fractions[pixel, member] = found[member]
            for member in range(count):
                value = -2.0 * linear[at, member]
                for other in range(count):
                    value += gram[member, other] * found[other]
                misfit += value * found[member]
            residual[pixel] = np.sqrt(max(misfit, 0.0) / bands) if not wrong and misfit < np.inf else np.nan
