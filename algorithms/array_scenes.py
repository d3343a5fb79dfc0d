"""Cubes that a Python program passes as arrays, read as the command reads a scene."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from algorithms.arrays import Floats, Integers
from algorithms.errors import InputError
from algorithms.shadows.cast_shadow import CastShadow, find_cast_shadow, overview_step
from algorithms.tiles import PIXELS_PER_TILE, row_runs
from algorithms.unmixing.missing_bands import grid_with_short_gaps_bridged


def as_floats(values: NDArray[Any]) -> Floats:
    """Convert to the floating type that holds the values, with NaN where a masked array is masked."""
    return np.ma.filled(values.astype(np.result_type(values.dtype.newbyteorder("="), np.float32), copy=False), np.nan)


@dataclass(frozen=True, eq=False)
class ArrayScenes:
    """One or more (rows, cols, bands) cubes, read as one scene in which each lies below the last."""

    cubes: Sequence[NDArray[Any]]
    bands: Integers
    """Those that are read."""

    @classmethod
    def of(cls, scenes: ArrayLike | Sequence[ArrayLike]) -> "ArrayScenes":
        """Take a cube, or a list of cubes with the same bands, without copying any."""
        several = isinstance(scenes, list | tuple) and all(np.ndim(each) == 3 for each in scenes)
        cubes = list(map(np.asanyarray, scenes if several else [scenes]))  # type: ignore[arg-type]
        for cube in cubes:
            if cube.ndim != 3 or not cube.size or cube.dtype.kind not in "fiu":
                raise InputError(f"A cube must hold numbers, in the shape (rows, cols, bands), not {cube.shape}.")
        if len(counts := {cube.shape[2] for cube in cubes}) != 1:
            raise InputError(f"Give one cube, or several with the same bands. These have {sorted(counts) or 'none'}.")
        return cls(cubes, np.arange(counts.pop()))

    @property
    def shape(self) -> tuple[int, int, int]:
        return sum(map(len, self.cubes)), max(cube.shape[1] for cube in self.cubes), len(self.bands)

    @property
    def runs(self) -> list[slice]:
        """Runs of rows that cover it."""
        rows, cols, bands = self.shape
        return row_runs(range(rows), cols, bands, PIXELS_PER_TILE)

    def on(self, bands: Integers) -> "ArrayScenes":
        return replace(self, bands=bands)

    def find_shadow(self) -> CastShadow | None:
        """Look for a broad cast shadow, without knowing the wavelengths."""
        down, across = map(overview_step, self.shape[:2])
        overview = replace(self, cubes=[cube[::down, ::across] for cube in self.cubes])
        return find_cast_shadow(grid_with_short_gaps_bridged(overview.read(slice(None))), self.bands)

    def read(self, rows: slice) -> Floats:
        """The (rows, cols, bands) values of some rows. A narrower cube has NaN beside it."""
        total, cols, _ = self.shape
        wanted, parts = np.arange(total)[rows], []
        for cube in self.cubes:
            part = as_floats(cube[wanted[(wanted >= 0) & (wanted < len(cube))]].take(self.bands, axis=2))
            parts.append(np.pad(part, ((0, 0), (0, cols - cube.shape[1]), (0, 0)), constant_values=np.nan))
            wanted = wanted - len(cube)
        return np.concatenate(parts)
