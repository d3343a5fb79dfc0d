"""Small named maps, in the grid that makes them largest."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QTextLayout, QTransform
from PySide6.QtWidgets import QWidget

from widgets.parts.fading import Fading
from widgets.parts.image.colour_maps import colour_table, coloured, to_image
from widgets.parts.plots.canvas import GREY, ink
from widgets.parts.wrapped_text import wrapped

GAP = 6
COLOUR_MAP = "viridis"
CHIP_ROOM = 14


@dataclass(frozen=True, eq=False)
class Tile:
    id: int
    name: str
    colour: str
    levels: NDArray[np.uint8]
    table: NDArray[np.uint8] | None = None
    """Its own colours, in place of the grid's."""
    remark: str = ""

    @property
    def caption(self) -> str:
        return f"{self.name} · {self.remark}" if self.remark else self.name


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
        self._across = 0.0
        """The width of a column of the grid."""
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
        """The one that makes them largest, with room for the tallest caption."""
        if not self.tiles:
            return []
        rows, cols = self.tiles[0].levels.shape
        aspect = float(np.clip(rows * self.visible_part.height() / (cols * self.visible_part.width()), 0.1, 10))
        longest = max((tile.caption for tile in self.tiles), key=self.fontMetrics().horizontalAdvance)

        def caption_with(columns: int) -> float:
            return self._laid_out(longest, self.width() / columns).boundingRect().height() + 2

        def width_with(columns: int) -> float:
            tallest = self.height() / ceil(count / columns) - GAP - caption_with(columns)
            return max(min(self.width() / columns - 2 * GAP, tallest / aspect), 2)

        columns = max(range(1, count + 1), key=width_with)
        width, caption, self._across = width_with(columns), caption_with(columns), self.width() / columns
        down = width * aspect + caption + GAP
        top = (self.height() - ceil(count / columns) * down + GAP) / 2 + caption
        return [
            QRectF(GAP + at % columns * self._across, top + at // columns * down, width, width * aspect)
            for at in range(count)
        ]

    def _laid_out(self, caption: str, across: float) -> QTextLayout:
        return wrapped(caption, self.font(), across - GAP - CHIP_ROOM)

    def paintEvent(self, event: QPaintEvent) -> None:
        shown = self._shown()
        with QPainter(self) as painter:
            for (tile, image, opacity), place in zip(shown, self._grid(len(shown)), strict=False):
                source = QTransform.fromScale(image.width(), image.height()).mapRect(self.visible_part)
                painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, place.width() < 2 * source.width())
                painter.setOpacity(opacity)
                if tile.id == self.highlighted or opacity < 1:
                    painter.fillRect(place.adjusted(-3, -3, 3, 3), QColor(tile.colour))
                painter.drawImage(place, image, source)
                caption = self._laid_out(tile.caption, self._across)
                top = place.top() - caption.boundingRect().height() - 2
                chip = QRectF(place.left(), top + self.fontMetrics().height() / 2 - 4, 9, 9)
                painter.fillRect(chip.adjusted(-1, -1, 1, 1), QColor(GREY))
                painter.fillRect(chip, QColor(tile.colour))
                painter.setPen(ink())
                caption.draw(painter, QPointF(place.left() + CHIP_ROOM, top))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        tile = self._tile_at(event.position())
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
