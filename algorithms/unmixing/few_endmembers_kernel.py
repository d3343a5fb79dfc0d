"""The compiled part of `few_endmembers`."""

import numpy as np

from algorithms.arrays import Floats
from algorithms.compiling import kernel

SWAPS_AT_ONCE, MOST_SWAPS = 4, 30


@kernel(
    "void(float64[:, :], float64[:, :, ::1], float64[::1], float64[:, ::1])",
    error_model="numpy",
    fastmath={"contract", "reassoc", "nsz"},
)
def solve_on_faces(linear: Floats, maps: Floats, limits: Floats, fractions: Floats) -> None:
    """A pixel that does not settle gets NaN. One with fractions under their `limits` is solved again without those."""
    count = maps.shape[1]
    own, found = np.empty(count), np.empty(count)
    for pixel in range(linear.shape[0]):
        for member in range(count):
            own[member] = linear[pixel, member]
        face = allowed = (1 << count) - 1
        wrong = 0
        for attempt in range(2):
            for swap in range(MOST_SWAPS):
                wrong = 0
                for member in range(count):
                    value = maps[face, member, count]
                    for other in range(count):
                        value += maps[face, member, other] * own[other]
                    found[member] = value
                    wrong |= (not value >= 0.0) << member
                wrong &= allowed
                if not wrong:
                    break
                # Swapping all at once is quickest but can cycle; swapping only the first cannot (Murty's rule).
                face ^= wrong if swap < SWAPS_AT_ONCE else wrong & -wrong
            largest, undetected, traces = 0.0, 0, 0
            for member in range(count):
                found[member] = found[member] if face >> member & 1 else 0.0
                largest = max(largest, found[member])
            for member in range(count):
                is_under = found[member] < min(limits[member], largest)
                undetected |= is_under << member
                traces |= (is_under and found[member] > 0.0) << member
            if attempt or wrong or not traces:
                break
            allowed &= ~undetected
            face &= allowed
        for member in range(count):
            fractions[pixel, member] = np.nan if wrong else found[member]
