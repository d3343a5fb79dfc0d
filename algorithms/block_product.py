"""The inner loop of the compiled detectors."""

from numba import njit

from algorithms.arrays import Floats

FAST = {"contract", "reassoc"}
BLOCK = 4


@njit(fastmath=FAST, inline="always")
def add_products(
    left: Floats, right: Floats, row: int, col: int, length: int, sign: float, base: Floats, out: Floats
) -> None:
    """A 4 × 4 block of base + sign × left rightᵀ. Eight sums at once keep the processor's registers busy."""
    w, x, y, z = right[col], right[col + 1], right[col + 2], right[col + 3]
    for at in range(row, row + BLOCK, 2):
        a, b = left[at], left[at + 1]
        aw = ax = ay = az = bw = bx = by = bz = 0.0
        for term in range(length):
            aw, ax, ay, az = (
                aw + a[term] * w[term],
                ax + a[term] * x[term],
                ay + a[term] * y[term],
                az + a[term] * z[term],
            )
            bw, bx, by, bz = (
                bw + b[term] * w[term],
                bx + b[term] * x[term],
                by + b[term] * y[term],
                bz + b[term] * z[term],
            )
        for step, (upper, lower) in enumerate(((aw, bw), (ax, bx), (ay, by), (az, bz))):
            out[at, col + step] = base[at, col + step] + sign * upper
            out[at + 1, col + step] = base[at + 1, col + step] + sign * lower
