"""An image that is read a block at a time."""

from collections.abc import Callable
from dataclasses import dataclass

from algorithms.arrays import Floats


@dataclass(frozen=True, eq=False)
class Image:
    shape: tuple[int, int]
    bands: int
    read: Callable[[slice, slice], Floats]
    """Some rows and columns, as (rows, cols, bands) with NaN for no-data. Slices may step."""

    @classmethod
    def of(cls, cube: Floats) -> "Image":
        return cls((cube.shape[0], cube.shape[1]), cube.shape[2], lambda rows, cols: cube[rows, cols])

    def pixels(self, rows: slice, cols: slice = slice(None)) -> Floats:
        return self.read(rows, cols).reshape(-1, self.bands)

    def tiles(self, pixels: int) -> list[slice]:
        step = max(pixels // self.shape[1], 1)
        return [slice(start, min(start + step, self.shape[0])) for start in range(0, self.shape[0], step)]
