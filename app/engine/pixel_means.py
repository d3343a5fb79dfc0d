"""A pixel's spectrum, averaged with those around it."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats
from app.model.scene import Scene


@dataclass(frozen=True, eq=False)
class PixelMean:
    spectrum: Floats
    """On every band, with NaN where no pixel has a value."""
    size: int
    count: int
    """How many pixels of the square have data."""

    def named(self, name: str) -> str:
        """Add to a name what was averaged, if anything was."""
        if self.size == 1:
            return name
        square = f"{self.size} × {self.size}"
        return f"{name} ({square} mean)" if self.count == self.size**2 else f"{name} ({square}, mean of {self.count})"


def mean_around(scene: Scene, row: int, col: int, size: int) -> PixelMean:
    """Average the square of odd side `size` about a pixel, leaving out no-data, masks and what is beyond the edge."""
    rows, cols = (slice(max(at - size // 2, 0), at + size // 2 + 1) for at in (row, col))
    pixels = scene.read(rows, cols).reshape(-1, scene.bands)
    known = np.isfinite(pixels)
    totals, counts = pixels.sum(axis=0, where=known, dtype=float), known.sum(axis=0)
    spectrum = np.divide(totals, counts, out=np.full(scene.bands, np.nan), where=counts > 0)
    return PixelMean(spectrum, size, int(known[:, scene.good_bands].any(axis=1).sum()))
