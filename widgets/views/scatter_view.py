"""The cloud of pixels, with the endmembers' simplex over it."""

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QRectF

from widgets.parts.controls import tool_button
from widgets.parts.panel import Panel
from widgets.parts.plots import Canvas
from widgets.parts.simplex_item import SimplexItem


class ScatterView(Panel):
    def __init__(self) -> None:
        self.canvas = Canvas(pg.ViewBox())
        self.fit = tool_button("fit-to-screen-outline", "Fit", "Fit the cloud. Scroll to zoom, and drag to pan.")
        super().__init__("Scatter", self.canvas, "Once a cube is open, its pixels appear here as a cloud.", self.fit)
        self.cloud = pg.ImageItem(autoDownsample=False)
        self.simplex = SimplexItem()
        for item in (self.cloud, self.simplex):
            self.canvas.view_box.addItem(item, ignoreBounds=True)

    def show_cloud(self, rgba: NDArray[np.uint8], extent: tuple[float, float, float, float]) -> None:
        """`extent` is left, right, bottom, top; the picture's first row is the bottom."""
        self.cloud.setImage(rgba, autoLevels=False, levels=None)
        self.cloud.setRect(_rect(extent))

    def look_at(self, extent: tuple[float, float, float, float]) -> None:
        self.canvas.view_box.setRange(_rect(extent), padding=0.07)

    @property
    def extent(self) -> tuple[float, float, float, float]:
        (left, right), (bottom, top) = self.canvas.view_box.viewRange()
        return left, right, bottom, top


def _rect(extent: tuple[float, float, float, float]) -> QRectF:
    left, right, bottom, top = extent
    return QRectF(left, bottom, right - left, top - bottom)
