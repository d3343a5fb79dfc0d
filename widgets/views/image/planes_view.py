"""One small map for each plane of a result."""

from collections.abc import Collection, Sequence

import numpy as np

from widgets.parts.controls import boxed, row
from widgets.parts.image.colour_bar import ColourBar
from widgets.parts.image.tile_grid import COLOUR_MAP, Tile, TileGrid
from widgets.parts.panel import Hinted


class PlanesView(Hinted):
    def __init__(self) -> None:
        self.grid = TileGrid()
        self._bar = ColourBar()
        self._limits: tuple[float, float] | None = None
        super().__init__(boxed(row(self.grid, self._bar, spacing=0)), "Press Run to see a map of each material.")

    def show_tiles(
        self, tiles: Sequence[Tile], limits: tuple[float, float] | None = (0, 1), departed: Collection[int] = ()
    ) -> None:
        self.grid.set_tiles(tiles, departed)
        self._bar.setVisible(limits is not None)
        if limits and limits != self._limits:
            self._limits = limits
            self._bar.set_scale(COLOUR_MAP, np.array(limits))
        self.set_filled(bool(tiles))
