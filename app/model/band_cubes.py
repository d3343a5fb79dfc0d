"""Cubes that make a band's own file fit beside others: on their pixel size, and with their mark for no data."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from algorithms.arrays import Integers, Mask
from app.model.cube import Cube

VALUES_PER_READ = 8_000_000


@dataclass(frozen=True, eq=False)
class RefilledCube:
    """A cube whose own no-data value is replaced by another."""

    stored: Cube
    own: float
    fill: float

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.stored.shape

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.result_type(self.stored.dtype, np.float32)

    def read(self, rows: slice, cols: slice, bands: Integers) -> NDArray[Any]:
        values = self.stored.read(rows, cols, bands)
        return np.where(_equal(values, self.own), self.dtype.type(self.fill), values.astype(self.dtype))


@dataclass(frozen=True, eq=False)
class RefinedCube:
    """A cube each of whose pixels is repeated so many `times` along both sides."""

    coarse: Cube
    times: int

    @property
    def shape(self) -> tuple[int, int, int]:
        rows, cols, bands = self.coarse.shape
        return rows * self.times, cols * self.times, bands

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.coarse.dtype

    def read(self, rows: slice, cols: slice, bands: Integers) -> NDArray[Any]:
        down, across = np.arange(self.shape[0])[rows] // self.times, np.arange(self.shape[1])[cols] // self.times
        if not (len(down) and len(across)):
            return np.empty((len(down), len(across), len(bands)), self.dtype)
        needed, places = np.unique(down, return_inverse=True)
        span = slice(across[0], across[-1] + 1)
        runs = np.split(needed, np.flatnonzero(np.diff(needed) > 1) + 1)
        values = [self.coarse.read(slice(run[0], run[-1] + 1), span, bands)[:, across - across[0]] for run in runs]
        return np.concatenate(values)[places]


@dataclass(frozen=True, eq=False)
class CoarsenedCube:
    """A cube averaged over squares of `times` × `times` pixels. The mean leaves out fill, unless all are fill."""

    fine: Cube
    times: int
    fill: float | None

    @property
    def shape(self) -> tuple[int, int, int]:
        rows, cols, bands = self.fine.shape
        return rows // self.times, cols // self.times, bands

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.result_type(self.fine.dtype, np.float32)

    def read(self, rows: slice, cols: slice, bands: Integers) -> NDArray[Any]:
        down, across, times = range(self.shape[0])[rows], range(self.shape[1])[cols], self.times
        means = np.empty((len(down), len(across), len(bands)), self.dtype)
        if not means.size:
            return means
        span = slice(across[0] * times, (across[-1] + 1) * times)
        at_once = max(VALUES_PER_READ // ((span.stop - span.start) * times * len(bands)), 1) if down.step == 1 else 1
        for start in range(0, len(down), at_once):
            some = down[start : start + at_once]
            fine = self.fine.read(slice(some[0] * times, (some[-1] + 1) * times), span, bands)
            means[start : start + at_once] = self._mean(fine, across.step)
        return means

    def _mean(self, fine: NDArray[Any], col_step: int) -> NDArray[Any]:
        """Add the pixels in one fixed order, so that rounding does not depend on the window."""
        shape = fine[:: self.times, :: self.times * col_step].shape
        total, count = np.zeros(shape, self.dtype), np.zeros(shape, self.dtype)
        for row, col in np.ndindex(self.times, self.times):
            values = fine[row :: self.times, col :: self.times * col_step]
            is_data = np.isfinite(values) if self.fill is None else np.isfinite(values) & ~_equal(values, self.fill)
            np.add(total, values, out=total, where=is_data)
            count += is_data
        empty = np.full(shape, np.nan if self.fill is None else self.fill, self.dtype)
        return np.divide(total, count, out=empty, where=count > 0)


def at_size(cube: Cube, size: tuple[int, int], fill: float | None = None) -> Cube | None:
    """Bring a cube to other rows and columns over the same ground. None unless one pixel size divides the other."""
    rows, cols, _ = cube.shape
    if (rows, cols) == size:
        return cube
    if (times := size[0] // rows) and (rows * times, cols * times) == size:
        return RefinedCube(cube, times)
    times = rows // size[0]
    return CoarsenedCube(cube, times, fill) if (size[0] * times, size[1] * times) == (rows, cols) else None


def _equal(stored: NDArray[Any], value: float) -> Mask:
    """Compare in the stored type, in which a no-data value was rounded."""
    with np.errstate(over="ignore"):
        return np.asarray(stored == (stored.dtype.type(value) if stored.dtype.kind == "f" else value))
