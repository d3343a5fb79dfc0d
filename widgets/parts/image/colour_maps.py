"""Colour maps, as tables whose entry 0 is clear, for no-data."""

import colorsys
from functools import cache

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtGui import QImage

COLOUR_MAPS = {
    "grey": "Grey",
    "viridis": "Viridis",
    "magma": "Magma",
    "cividis": "Cividis",
    "CET-D1": "Blue to red",
    "hues": "Rainbow",
}
REVERSED = "_r"
"""As in Matplotlib."""


@cache
def colour_table(name: str) -> NDArray[np.uint8]:
    """Give the (256, 4) RGBA table of a colour map, whose name may end in `REVERSED`."""
    table = np.full((256, 4), 255, np.uint8)
    if name.endswith(REVERSED):
        table[1:] = colour_table(name.removesuffix(REVERSED))[:0:-1]
    elif name == "grey":
        table[1:, :3] = np.linspace(0, 255, 255)[:, None]
    elif name == "hues":
        table[1:, :3] = 255 * np.array([colorsys.hsv_to_rgb(hue, 0.85, 1) for hue in np.linspace(0.72, 0, 255)])
    else:
        table[1:, :3] = pg.colormap.get(name).getLookupTable(nPts=255, alpha=False)
    table[0] = 0
    return table


def coloured(levels: NDArray[np.uint8], table: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """(rows, cols, 4) RGBA. Looking up whole words is several times faster than looking up rows."""
    words = np.ascontiguousarray(table).view(np.uint32).ravel()
    return words.take(levels).view(np.uint8).reshape(*levels.shape, 4)


def to_image(rgba: NDArray[np.uint8]) -> QImage:
    rows, cols, _ = rgba.shape
    return QImage(np.ascontiguousarray(rgba).data, cols, rows, 4 * cols, QImage.Format.Format_RGBA8888).copy()
