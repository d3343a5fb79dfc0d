"""Small named maps, in the grid that makes them largest."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QTransform
from PySide6.QtWidgets import QWidget

from widgets.parts.controls import tooltip
from widgets.parts.fading import Fading
from widgets.parts.image.colour_maps import colour_table, coloured, to_image
from widgets.parts.plots.canvas import GREY, ink

GAP = 6
COLOUR_MAP = "viridis"
CHIP_ROOM = 12
NARROWEST_WITH_NAME = 26


@dataclass(frozen=True, eq=False)
class Tile:
    id: int
    name: str
    colour: str
    levels: NDArray[np.uint8]
    table: NDArray[np.uint8] | None = None
    """Its own colours, in place of the grid's."""
    remark: str = ""
    """After its name, if there is room."""


class TileGrid(QWidget):
    chosen = Signal(int)
    """The id of the tile that was clicked."""
    hovered = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.colour_map = COLOUR_MAP
        self.tiles: Sequence[Tile] = ()
        self._images: list[QImage] = []
        self.fading = Fading[tuple[Tile, QImage]](self, self.update)
        self.highlighted: int | None = None
        self.visible_part = QRectF(0, 0, 1, 1)
        """The part of each map that is drawn, as shares of its width and height."""
        self.setMinimumSize(100, 60)
        self.setMouseTracking(True)

    def set_tiles(self, tiles: Sequence[Tile], departed: Collection[int] = ()) -> None:
        """Those that have `departed` fade where they stand, and then the rest close up."""
        self.fading.follow(
            {tile.id: (tile, image) for tile, image in zip(self.tiles, self._images, strict=True)}, departed
        )
        self.tiles = tiles
        usual = colour_table(self.colour_map)
        self._images = [to_image(coloured(tile.levels, usual if tile.table is None else tile.table)) for tile in tiles]
        self.update()

    def show_part(self, part: QRectF) -> None:
        part = part.intersected(QRectF(0, 0, 1, 1))
        self.visible_part = QRectF(0, 0, 1, 1) if part.isEmpty() else part
        self.update()

    def places(self) -> list[QRectF]:
        """Where each of `tiles` is drawn. Its caption lies above it."""
        shown = self._shown()
        places = {tile.id: place for (tile, _, _), place in zip(shown, self._grid(len(shown)), strict=False)}
        return [places[tile.id] for tile in self.tiles]

    def _shown(self) -> list[tuple[Tile, QImage, float]]:
        """With their opacities. Only candidates fade, and those are in the order of their ids."""
        present = [(tile, image, 1.0) for tile, image in zip(self.tiles, self._images, strict=True)]
        fading = [(tile, image, opacity) for (tile, image), opacity in self.fading.items]
        return sorted(present + fading, key=lambda each: each[0].id) if fading else present

    def _grid(self, count: int) -> list[QRectF]:
        """The one that makes them largest."""
        if not self.tiles:
            return []
        rows, cols = self.tiles[0].levels.shape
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

    def _captions(self, names: list[str], width: float) -> list[str]:
        """Where room is short, a first word that all share is the part to spare."""
        cramped = any(self.fontMetrics().horizontalAdvance(name) >= int(width) - CHIP_ROOM for name in names)
        shared = len(names) > 1 and len({name.partition(" ")[0] for name in names}) == 1
        return [name.partition(" ")[2] or name for name in names] if cramped and shared else names

    def paintEvent(self, event: QPaintEvent) -> None:
        metrics, shown = self.fontMetrics(), self._shown()
        places = self._grid(len(shown))
        captions = self._captions([tile.name for tile, _, _ in shown], places[0].width()) if places else []
        with QPainter(self) as painter:
            for (tile, image, opacity), name, place in zip(shown, captions, places, strict=False):
                source = QTransform.fromScale(image.width(), image.height()).mapRect(self.visible_part)
                painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, place.width() < 2 * source.width())
                painter.setOpacity(opacity)
                if tile.id == self.highlighted or opacity < 1:
                    painter.fillRect(place.adjusted(-3, -3, 3, 3), QColor(tile.colour))
                painter.drawImage(place, image, source)
                named = place.width() >= NARROWEST_WITH_NAME
                chip = QRectF(place.left(), place.top() - metrics.height() / 2 - 6, 9 if named else place.width(), 9)
                painter.fillRect(chip.adjusted(-1, -1, 1, 1), QColor(GREY))
                painter.fillRect(chip, QColor(tile.colour))
                if named:
                    painter.setPen(ink())
                    room, both = int(place.width()) - CHIP_ROOM + GAP - 2, f"{name} · {tile.remark}"
                    text = both if tile.remark and metrics.horizontalAdvance(both) < room else name
                    text = metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, room)
                    painter.drawText(QPointF(place.left() + CHIP_ROOM, place.top() - metrics.descent() - 2), text)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        tile = self._tile_at(event.position())
        self.setToolTip(tooltip(f"{tile.name} {tile.remark}") if tile else "")
        self.setCursor(Qt.CursorShape.PointingHandCursor if tile else Qt.CursorShape.ArrowCursor)
        self.hovered.emit(tile.id if tile else None)

    def leaveEvent(self, event: QEvent) -> None:
        self.hovered.emit(None)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if tile := self._tile_at(event.position()):
            self.chosen.emit(tile.id)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        event.ignore()  # for the frame around it

    def _tile_at(self, point: QPointF) -> Tile | None:
        return next(
            (tile for tile, place in zip(self.tiles, self.places(), strict=True) if place.contains(point)), None
        )
