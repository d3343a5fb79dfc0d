"""A few numbers for each pixel of a large scene, which bound its distance from any simplex or subspace."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, squared_norms
from algorithms.parallel import parallel_map
from algorithms.principal_axes import axes_of
from algorithms.tiles import Tiles, sample_of_large_scene
from algorithms.unmixing.linear import Unmixer

AXES = 12
ROUNDING = 4e-6
"""Of a pixel's length, and of its square. Bounds are raised by so much, since the sketch is in single precision."""
WIDEST_SCALE = 1e10
"""Beyond it, or its inverse, squares would leave the range of single precision."""
PIXELS_AT_ONCE = 16_384


@dataclass(frozen=True, eq=False)
class Sketch:
    """Each pixel's coordinates on the leading axes, and the length of the rest of it."""

    axes: Floats
    """(AXES, bands), orthonormal."""
    points: Floats
    """(AXES + 1, rows, cols), with that length last. A pixel without data has NaN."""
    longest: Floats
    """(rows,): the length of each row's longest pixel. Where that overflows, the row has no bound."""
    mean: Floats
    """(bands,): of the pixels with data, to single precision."""

    @classmethod
    def of(cls, tiles: Tiles) -> "Sketch | None":
        """Read the scene once. None if it is small or has few bands, so that reading it again costs little."""
        sample = sample_of_large_scene(tiles)
        if sample is None or not 1 / WIDEST_SCALE < np.ptp(sample, axis=0).max() < WIDEST_SCALE:
            return None
        sample = sample.astype(np.float64)
        axes, longest = axes_of(np.zeros(tiles.bands), sample.T @ sample, AXES).axes, np.empty(tiles.rows)
        points = np.asarray(tiles.allocate((AXES + 1, tiles.rows, tiles.cols), np.float32))

        @np.errstate(over="ignore", invalid="ignore")
        def sketch(rows: slice) -> tuple[int, Floats]:
            pixels = tiles.read(rows).astype(np.float32, copy=False)
            along, energy = axes.astype(np.float32) @ pixels.T, squared_norms(pixels)
            beyond = np.sqrt(np.maximum((1 + ROUNDING) * energy - squared_norms(along.T), 0))
            points[:-1, rows], points[-1, rows] = along.reshape(AXES, -1, tiles.cols), beyond.reshape(-1, tiles.cols)
            longest[rows] = _longest(energy, tiles.cols)
            weights = np.ones(len(pixels), np.float32)
            if (missing := np.isnan(energy)).any():
                pixels, weights = np.where(missing[:, None], 0, pixels), weights * ~missing
            return int(weights.sum()), weights @ pixels

        counts, sums = zip(*parallel_map(sketch, tiles.runs()), strict=True)
        mean = np.array(sums, np.float64).sum(axis=0) / sum(counts)
        return cls(axes, points, longest, mean) if np.isfinite(mean).all() else None

    def reach_from_simplex(self, spectra: Floats) -> Floats:
        """Give each row a distance from the mixtures of (count, bands) `spectra` that none of its pixels exceeds.

        Beyond the axes, the worst case is that a pixel points one way and every spectrum the other.
        """
        along = spectra @ self.axes.T
        unmixer = Unmixer(np.column_stack([along, -np.linalg.norm(spectra - along @ self.axes, axis=1)]))
        return self._by_row(lambda points: (AXES + 1) * unmixer(points.T).residual ** 2)

    def reach_from_span(self, basis: Floats) -> Floats:
        """Likewise, from the span of a (count, bands) orthonormal `basis`."""
        left = self.axes - self.axes @ basis.T @ basis
        beyond = left - left @ self.axes.T @ self.axes
        factors = np.array([np.linalg.qr(each.T, "r") for each in (left, beyond)], np.float32)

        def squares(points: Floats) -> Floats:
            own, across = (squared_norms(each.T) for each in factors @ points[:-1])
            return own + points[-1] * (2 * np.sqrt(across) + points[-1])

        return self._by_row(squares)

    def _by_row(self, squares: Callable[[Floats], Floats]) -> Floats:
        """The root of the largest of `squares`, which takes (AXES + 1, N) points."""
        _, rows, cols = self.points.shape
        step = max(PIXELS_AT_ONCE // cols, 1)

        @np.errstate(all="ignore")
        def largest(start: int) -> Floats:
            return _longest(squares(self.points[:, start : start + step].reshape(AXES + 1, -1)), cols)

        return np.concatenate(list(parallel_map(largest, range(0, rows, step)))) + ROUNDING * self.longest


def _longest(squares: Floats, cols: int) -> Floats:
    """The root of each row's largest, ignoring NaN."""
    return np.sqrt(np.fmax.reduce(squares.reshape(-1, cols), axis=1, initial=0))
