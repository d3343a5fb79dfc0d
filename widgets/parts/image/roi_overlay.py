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
MOST_OUTLINED = 1000
DARK_RIM = "#303030"


@dataclass(frozen=True, eq=False)
class Area:
    colour: str
    row: int
    col: int
    patch: NDArray[np.bool_]
    outline: NDArray[Any] | None
    """(n, 4) segments in the patch's own pixels. A speckled area has none, and is filled more strongly."""
    selected: bool = False
    is_filled: bool = True


class RoiOverlay(Overlay):
    def __init__(self) -> None:
        super().__init__()
        self.areas: Sequence[Area] = ()
        self.handles: NDArray[Any] = np.empty((0, 2))
        self._is_filled = True
        self._drawn: dict[Area, tuple[QImage, list[QLineF], QRectF]] = {}

    def set_areas(self, areas: Sequence[Area], handles: NDArray[Any]) -> None:
        if not (areas or self.areas):
            return
        self.areas, self.handles = areas, handles
        self._drawn = {area: self._drawn.get(area) or _prepared(area) for area in areas}
        self.update()

    def set_filled(self, is_filled: bool) -> None:
        """Over a result's map, an outline is enough, and a fill would falsify its colours."""
        self._is_filled = is_filled
        self.update()

    def paint(self, painter: QPainter, *_: Any) -> None:
        seen = painter.transform().inverted()[0].mapRect(QRectF(painter.window()))
        shown = [(area, drawn) for area, drawn in self._drawn.items() if drawn[2].intersects(seen)]
        for area, (image, lines, box) in shown:
            if (self._is_filled and area.is_filled) or not lines or len(shown) > MOST_OUTLINED:
                painter.drawImage(box, image)
            if len(shown) > MOST_OUTLINED and not area.selected:
                painter.drawImage(box, image)  # a stronger fill stands in for the outline
                continue
            # Without a rim, an ROI would vanish on a class map of its own colour.
            rim = ("white", 3.5) if area.selected else (DARK_RIM, 3.0)
            for colour, width in (rim, (area.colour, 1.5)):
                painter.setPen(pen(colour, width))
                painter.drawLines(lines)
        to_screen = painter.transform()
        painter.resetTransform()
        painter.setPen(pen("black"))
        painter.setBrush(QColor("white"))
        for x, y in self.handles:
            painter.drawRect(HANDLE.translated(to_screen.map(QPointF(x, y))))


def _prepared(area: Area) -> tuple[QImage, list[QLineF], QRectF]:
    colour = QColor(area.colour)
    fill = np.array([colour.red(), colour.green(), colour.blue(), 190 if area.outline is None else 85], np.uint8)
    words = area.patch * fill.view(np.uint32)[0]
    segments = [] if area.outline is None else (area.outline + [area.col, area.row] * 2).tolist()
    box = QRectF(area.col, area.row, *words.shape[::-1])
    return to_image(words.view(np.uint8).reshape(*words.shape, 4)), [QLineF(*segment) for segment in segments], box
