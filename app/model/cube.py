"""Stored values, read only when asked for."""

import mmap
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from algorithms.arrays import Integers
from app.model.mapped_files import mapping_of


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

    def expect(self, rows: Sequence[slice]) -> None:
        """Has the system fetch just these. Left to guess, it reads most of a band-sequential file around them."""
        mapping: Any = mapping_of(self.array)
        if mapping is None or not hasattr(mmap, "MADV_WILLNEED"):
            return
        first, (down, across, between_bands) = np.frombuffer(mapping, np.uint8).ctypes.data, self.array.strides
        for some in rows if between_bands > down > across else ():
            for plane in np.asarray(self.array)[some].transpose(2, 0, 1):
                low, high = (bound - first for bound in np.lib.array_utils.byte_bounds(plane))
                mapping.madvise(mmap.MADV_WILLNEED, low - low % mmap.PAGESIZE, high - low + low % mmap.PAGESIZE)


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
class ReorderedCube:
    stored: Cube
    roles: tuple[int, int, int]
    """Which of rows, columns and bands each of its axes is."""

    @classmethod
    def of(cls, stored: Cube, roles: tuple[int, int, int]) -> Cube:
        return (
            ArrayCube(stored.array.transpose(np.argsort(roles)))
            if isinstance(stored, ArrayCube)
            else cls(stored, roles)
        )

    @property
    def shape(self) -> tuple[int, int, int]:
        rows, cols, bands = (self.stored.shape[self.roles.index(role)] for role in range(3))
        return rows, cols, bands

    @property
    def dtype(self) -> np.dtype[Any]:
        return self.stored.dtype

    def read(self, rows: slice, cols: slice, bands: Integers) -> NDArray[Any]:
        first, window = int(bands.min()), (rows, cols, slice(int(bands.min()), int(bands.max()) + 1))
        down, across, along = (window[role] for role in self.roles)
        values = self.stored.read(down, across, np.arange(self.stored.shape[2])[along])
        return values.transpose(np.argsort(self.roles))[:, :, bands - first]


@dataclass(frozen=True, eq=False)
class StackedCube:
    """Several cubes on one grid, as one."""

    parts: tuple[Cube, ...]
    order: Integers
    """Its bands, as places among all the parts' bands laid end to end."""

    @property
    def shape(self) -> tuple[int, int, int]:
        return *self.parts[0].shape[:2], len(self.order)

    @cached_property
    def dtype(self) -> np.dtype[Any]:
        return np.result_type(*{part.dtype for part in self.parts})

    def read(self, rows: slice, cols: slice, bands: Integers) -> NDArray[Any]:
        wanted, first = self.order[bands], 0
        values = np.empty((len(bands), len(range(self.shape[0])[rows]), len(range(self.shape[1])[cols])), self.dtype)
        for part in self.parts:
            here = np.flatnonzero((wanted >= first) & (wanted < first + part.shape[2]))
            if len(here):
                values[here] = part.read(rows, cols, wanted[here] - first).transpose(2, 0, 1)
            first += part.shape[2]
        return values.transpose(1, 2, 0)


@dataclass(frozen=True, eq=False)
class ModelledCube:
    """Spectra that are worked out when read: each pixel takes a few from a table, and adds them up by its weights."""

    table: NDArray[Any]
    """(entries, terms, bands)"""
    entries: NDArray[Any]
    """(rows, cols): each pixel's entry, or −1 for no data."""
    weights: NDArray[Any] | None = None
    """(terms, rows, cols). Without them, all are 1."""

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.entries.shape[0], self.entries.shape[1], self.table.shape[2]

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype(np.float32)

    def read(self, rows: slice, cols: slice, bands: Integers) -> NDArray[Any]:
        entries = self.entries[rows, cols]
        values = np.zeros((*entries.shape, len(bands)), np.float32)
        for term in range(self.table.shape[1]):
            spectra = self.table[:, term][entries[:, :, None], bands]
            values += spectra if self.weights is None else spectra * self.weights[term, rows, cols, None]
        values[entries < 0] = np.nan
        return values
