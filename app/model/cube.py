"""Stored values, read only when asked for."""

import tempfile
from dataclasses import dataclass
from math import prod
from typing import Any, Protocol

import numpy as np
from numpy.typing import DTypeLike, NDArray

from algorithms.arrays import Integers

LARGEST_IN_MEMORY = 256 * 2**20


class Cube(Protocol):
    """A (rows, cols, bands) grid. `read` may be called from several threads at once."""

    @property
    def shape(self) -> tuple[int, int, int]: ...

    @property
    def dtype(self) -> np.dtype[Any]: ...

    def read(self, rows: slice, cols: slice, bands: Integers) -> NDArray[Any]:
        """The stored values, as (rows, cols, bands). Slices may step. The caller must not change the answer."""


@dataclass(frozen=True, eq=False)
class ArrayCube:
    """A cube in an array or a memory map, whose axes have been put in (rows, cols, bands) order."""

    array: NDArray[Any]

    @property
    def shape(self) -> tuple[int, int, int]:
        rows, cols, bands = self.array.shape
        return rows, cols, bands

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.array.dtype

    def read(self, rows: slice, cols: slice, bands: Integers) -> NDArray[Any]:
        window = np.asarray(self.array)[rows, cols]
        if len(bands) and (np.diff(bands) == 1).all():
            return window[:, :, bands[0] : bands[-1] + 1]
        return window[:, :, bands]


@dataclass(frozen=True, eq=False)
class CroppedCube:
    whole: Cube
    rows: range
    cols: range

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.rows), len(self.cols), self.whole.shape[2]

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.whole.dtype

    def read(self, rows: slice, cols: slice, bands: Integers) -> NDArray[Any]:
        down, across = self.rows[rows], self.cols[cols]
        return self.whole.read(
            slice(down.start, down.stop, down.step), slice(across.start, across.stop, across.step), bands
        )


@dataclass(frozen=True, eq=False)
class StackedCube:
    """Several cubes on one grid, as one."""

    parts: tuple[Cube, ...]
    order: Integers
    """Its bands, as places among all the parts' bands laid end to end."""

    @property
    def shape(self) -> tuple[int, int, int]:
        return *self.parts[0].shape[:2], len(self.order)

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.parts[0].dtype

    def read(self, rows: slice, cols: slice, bands: Integers) -> NDArray[Any]:
        wanted, first = self.order[bands], 0
        values = np.empty((len(bands), len(range(self.shape[0])[rows]), len(range(self.shape[1])[cols])), self.dtype)
        for part in self.parts:
            here = np.flatnonzero((wanted >= first) & (wanted < first + part.shape[2]))
            if len(here):
                values[here] = part.read(rows, cols, wanted[here] - first).transpose(2, 0, 1)
            first += part.shape[2]
        return values.transpose(1, 2, 0)


def allocate(shape: tuple[int, ...], dtype: DTypeLike = np.float32) -> NDArray[Any]:
    """An uninitialised array. A large one lives in a temporary file, which goes when the array does."""
    if prod(shape) * np.dtype(dtype).itemsize <= LARGEST_IN_MEMORY:
        return np.empty(shape, dtype)
    with tempfile.TemporaryFile(prefix="endmix-") as file:
        return np.memmap(file, dtype, "w+", shape=shape)
