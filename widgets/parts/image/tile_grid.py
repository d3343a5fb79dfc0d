"""Small named maps, in the grid that makes them largest."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QTransform
from PySide6.QtWidgets import QWidget

from widgets.parts.controls import tooltip
from widgets.parts.image.colour_maps import colour_table, coloured, to_image
from widgets.parts.plots.canvas import ink

GAP = 6
COLOUR_MAP = "viridis"
CHIP_ROOM = 12
NARROWEST_WITH_NAME = 56


@dataclass(frozen=True, eq=False)
class Tile:
    id: int
    name: str
    colour: str
    levels: NDArray[np.uint8]
    table: NDArray[np.uint8] | None = None
    """Its own colours, in place of the grid's."""


class TileGrid(QWidget):
    chosen = Signal(int)
    """The id of the tile that was clicked."""
    hovered = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.colour_map = COLOUR_MAP
        self.tiles: Sequence[Tile] = ()
        self._images: list[QImage] = []
        self.highlighted: int | None = None
        self.visible_part = QRectF(0, 0, 1, 1)
        """The part of each map that is drawn, as shares of its width and height."""
        self.setMinimumSize(100, 60)
        self.setMouseTracking(True)

    def set_tiles(self, tiles: Sequence[Tile]) -> None:
        self.tiles = tiles
        usual = colour_table(self.colour_map)
        self._images = [to_image(coloured(tile.levels, usual if tile.table is None else tile.table)) for tile in tiles]
        self.update()

    def show_part(self, part: QRectF) -> None:
        part = part.intersected(QRectF(0, 0, 1, 1))
        self.visible_part = QRectF(0, 0, 1, 1) if part.isEmpty() else part
        self.update()

    def places(self) -> list[QRectF]:
        """Where each map is drawn, in the grid that makes them largest. Its caption lies above it."""
        if not self.tiles:
            return []
        count, (rows, cols) = len(self.tiles), self.tiles[0].levels.shape
        aspect = float(np.clip(rows * self.visible_part.height() / (cols * self.visible_part.width()), 0.1, 10))
        caption = self.fontMetrics().height() + 2

        def width_with(columns: int) -> float:
            tallest = (self.height() - GAP) / ceil(count / columns) - GAP - caption
            return max(min((self.width() - GAP) / columns - GAP, tallest / aspect), 2)

        columns = max(range(1, count + 1), key=width_with)
        width = width_with(columns)
        across, down = width + GAP, width * aspect + caption + GAP
        left = (self.width() - columns * across + GAP) / 2
        top = (self.height() - ceil(count / columns) * down + GAP) / 2 + caption
        return [
            QRectF(left + at % columns * across, top + at // columns * down, width, width * aspect)
            for at in range(count)
        ]

    def _captions(self, width: float) -> list[str]:
        """Where room is short, a first word that all share is the part to spare."""
        names = [tile.name for tile in self.tiles]
        cramped = any(self.fontMetrics().horizontalAdvance(name) >= int(width) - CHIP_ROOM for name in names)
        shared = len(names) > 1 and len({name.partition(" ")[0] for name in names}) == 1
        return [name.partition(" ")[2] or name for name in names] if cramped and shared else names

    def paintEvent(self, event: QPaintEvent) -> None:
        metrics, places = self.fontMetrics(), self.places()
        captions = self._captions(places[0].width()) if places else []
        with QPainter(self) as painter:
            for tile, name, image, place in zip(self.tiles, captions, self._images, places, strict=True):
                source = QTransform.fromScale(image.width(), image.height()).mapRect(self.visible_part)
                painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, place.width() < 2 * source.width())
                if tile.id == self.highlighted:
                    painter.fillRect(place.adjusted(-3, -3, 3, 3), QColor(tile.colour))
                painter.drawImage(place, image, source)
                named = place.width() >= NARROWEST_WITH_NAME
                chip = QRectF(place.left(), place.top() - metrics.height() / 2 - 6, 9 if named else place.width(), 9)
                painter.fillRect(chip, QColor(tile.colour))
                if named:
                    painter.setPen(ink())
                    text = metrics.elidedText(name, Qt.TextElideMode.ElideMiddle, int(place.width()) - CHIP_ROOM)
                    painter.drawText(QPointF(place.left() + 13, place.top() - metrics.descent() - 2), text)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        tile = self._tile_at(event.position())
        self.setToolTip(tooltip(f"{tile.name}") if tile else "")
        self.setCursor(Qt.CursorShape.PointingHandCursor if tile else Qt.CursorShape.ArrowCursor)
        self.hovered.emit(tile.id if tile else None)

    def leaveEvent(self, event: QEvent) -> None:
        self.hovered.emit(None)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if tile := self._tile_at(event.position()):
            self.chosen.emit(tile.id)

    def _tile_at(self, point: QPointF) -> Tile | None:
        return next(
            (tile for tile, place in zip(self.tiles, self.places(), strict=True) if place.contains(point)), None
        )
