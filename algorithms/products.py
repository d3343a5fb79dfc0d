"""Pixels times a few vectors, in double precision, without copying or reordering the pixels."""

import numpy as np

from algorithms.arrays import Floats, read_only, squared_norms

MOST_BY_KERNEL = 24
"""With more vectors, a matrix product is the quicker."""
VALUES_AT_ONCE = 100_000


def in_either_order(pixels: Floats) -> Floats:
    """As `Products` takes (N, bands) values. It copies only those that are not already so."""
    values = pixels if pixels.dtype in (np.float32, np.float64) else pixels.astype(np.float64)
    if values.flags.aligned and (values.flags.c_contiguous or values.flags.f_contiguous):
        return values
    return np.array(values, order="K")


class Products:
    def __init__(self, origin: Floats, basis: Floats) -> None:
        """`basis` is (vectors, bands)."""
        count, bands = basis.shape
        self._origin, self._count = np.array(origin, np.float64), count
        self._basis = np.zeros((count + -count % 4 or 4, bands + -bands % 4))
        self._basis[:count, :bands] = basis

    def __call__(self, pixels: Floats, some: slice = slice(None)) -> tuple[Floats, Floats]:
        """The (N, vectors) products of `some` pixels' offsets from the origin, and their squared lengths."""
        from algorithms.products_kernel import by_band, by_pixel

        start, stop, _ = some.indices(len(pixels))
        basis = self._basis if pixels.flags.c_contiguous else self._basis[: self._count + self._count % 2]
        products, energy = np.empty((stop - start, len(basis))), np.empty(stop - start)
        if self._count > MOST_BY_KERNEL:
            step = max(VALUES_AT_ONCE // pixels.shape[1], 64)
            with np.errstate(all="ignore"):
                for first in range(0, stop - start, step):
                    centred = np.subtract(pixels[start:stop][first : first + step], self._origin)
                    np.matmul(centred, basis[:, : pixels.shape[1]].T, out=products[first : first + step])
                    energy[first : first + step] = squared_norms(centred)
        elif pixels.flags.c_contiguous:
            by_pixel(read_only(pixels), start, self._origin, basis, products, energy)
        else:
            by_band(read_only(pixels.T), start, self._origin, basis, products, energy)
        return products[:, : self._count], energy
