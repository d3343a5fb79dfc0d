"""ROIs and the selection, over an image."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from widgets.parts.image.colour_maps import to_image
from widgets.parts.plots.canvas import Overlay, pen

HANDLE = QRectF(-3.5, -3.5, 7, 7)
DARK_RIM = "#303030"


@dataclass(frozen=True, eq=False)
class Region:
    colour: str
    row: int
    col: int
    patch: NDArray[np.bool_]
    outline: NDArray[Any] | None
    """(n, 4) segments in the patch's own pixels. A speckled region has none, and is filled more strongly."""
    selected: bool = False


class RegionsItem(Overlay):
    def __init__(self) -> None:
        super().__init__()
        self.regions: Sequence[Region] = ()
        self.handles: NDArray[Any] = np.empty((0, 2))
        self._drawn: dict[Region, tuple[QImage, list[QLineF]]] = {}

    def set_regions(self, regions: Sequence[Region], handles: NDArray[Any]) -> None:
        if not (regions or self.regions):
            return
        self.regions, self.handles = regions, handles
        self._drawn = {region: self._drawn.get(region) or _prepared(region) for region in regions}
        self.update()

    def paint(self, painter: QPainter, *_: Any) -> None:
        for region, (image, lines) in self._drawn.items():
            painter.drawImage(QRectF(region.col, region.row, image.width(), image.height()), image)
            # Without a rim, an ROI would vanish on a class map of its own colour.
            rim = ("white", 3.5) if region.selected else (DARK_RIM, 3.0)
            for colour, width in (rim, (region.colour, 1.5)):
                painter.setPen(pen(colour, width))
                painter.drawLines(lines)
        to_screen = painter.transform()
        painter.resetTransform()
        painter.setPen(pen("black"))
        painter.setBrush(QColor("white"))
        for x, y in self.handles:
            painter.drawRect(HANDLE.translated(to_screen.map(QPointF(x, y))))


def _prepared(region: Region) -> tuple[QImage, list[QLineF]]:
    colour = QColor(region.colour)
    fill = np.array([colour.red(), colour.green(), colour.blue(), 190 if region.outline is None else 85], np.uint8)
    words = region.patch * fill.view(np.uint32)[0]
    segments = [] if region.outline is None else (region.outline + [region.col, region.row] * 2).tolist()
    return to_image(words.view(np.uint8).reshape(*words.shape, 4)), [QLineF(*segment) for segment in segments]
