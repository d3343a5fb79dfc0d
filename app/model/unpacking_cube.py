"""A large compressed cube, each of whose blocks is unpacked once and then kept on disk."""

import threading
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from algorithms.arrays import Integers
from algorithms.interruption import stop_point
from app.model.cache import spare_on_disk
from app.model.cube import ArrayCube, Cube

BYTES_AT_ONCE = 16 * 2**20
FEWEST_AT_ONCE = 2
"""Blocks, so that two cores can unpack them."""


class UnpackingCube:
    @classmethod
    def of(cls, packed: Cube, block: tuple[int, int, int]) -> "UnpackingCube | None":
        """`block` is the rows, columns and bands that are packed together. None if the disk cannot spare the room."""
        rows, cols, bands = packed.shape
        room = spare_on_disk((rows, bands, cols), packed.dtype)
        return None if room is None else cls(packed, block, room.transpose(0, 2, 1))

    def __init__(self, packed: Cube, block: tuple[int, int, int], room: NDArray[Any]) -> None:
        self.shape, self.dtype, self.block = packed.shape, packed.dtype, block
        self._packed, self._kept, self._lock = packed, ArrayCube(room), threading.Lock()
        self._is_kept = np.zeros([-(-size // each) for size, each in zip(self.shape, block, strict=True)], bool)

    def read(self, rows: slice, cols: slice, bands: Integers) -> NDArray[Any]:
        places = np.arange(self.shape[0])[rows], np.arange(self.shape[1])[cols], bands
        down, across, groups = (np.unique(each // size) for each, size in zip(places, self.block, strict=True))
        lacking = ~self._is_kept[np.ix_(down, across, groups)].all(axis=(1, 2))
        block_bytes = int(np.prod(self.block)) * self.dtype.itemsize
        at_once = max(BYTES_AT_ONCE // (block_bytes * max(len(groups), 1)), FEWEST_AT_ONCE)
        for some_down in _runs(down[lacking], max(at_once // max(len(across), 1), 1)):
            for some_across in _runs(across, at_once):
                stop_point()
                self._unpack(some_down, some_across, groups)
        return self._kept.read(rows, cols, bands)

    def _unpack(self, down: slice, across: slice, groups: Integers) -> None:
        (height, width, depth), window = self.block, np.asarray(self._kept.array)
        rows, cols = slice(down.start * height, down.stop * height), slice(across.start * width, across.stop * width)
        with self._lock:
            groups = groups[~self._is_kept[down, across, groups].all(axis=(0, 1))]
            if len(bands := np.flatnonzero(np.isin(np.arange(self.shape[2]) // depth, groups))):
                values = self._packed.read(rows, cols, bands)
                for at, band in enumerate(bands):
                    window[rows, cols, band] = values[:, :, at]
                self._is_kept[down, across, groups] = True


def _runs(rising: Integers, longest: int) -> Iterator[slice]:
    for run in np.split(rising, np.flatnonzero(np.diff(rising) > 1) + 1):
        for start in range(0, len(run), longest):
            yield slice(int(run[start]), int(run[start : start + longest][-1]) + 1)
