"""Ranges along a plot's x axis: dragging one out, and shading them."""

from collections.abc import Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QPainter

from widgets.parts.plots.canvas import Overlay, accent, ink

Range = tuple[float, float]


class MarkingBox(pg.ViewBox):
    """A left drag gives a range: to mark while `marking`, and otherwise to zoom to. The middle button pans."""

    marking_moved = Signal(object)
    marked = Signal(float, float)
    ranged = Signal(float, float)

    def __init__(self) -> None:
        super().__init__(enableMenu=False)
        self.marking = False

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        if axis is not None or event.button() != Qt.MouseButton.LeftButton:
            super().mouseDragEvent(event, axis)
            return
        event.accept()
        low, high = sorted(self.mapSceneToView(point).x() for point in (event.buttonDownScenePos(), event.scenePos()))
        self.marking_moved.emit(None if event.isFinish() else (low, high))
        if event.isFinish():
            (self.marked if self.marking else self.ranged).emit(low, high)


class ShadingItem(Overlay):
    def __init__(self) -> None:
        super().__init__()
        self.ranges: Sequence[Range] = ()
        self._pending: Range | None = None

    def set_ranges(self, ranges: Sequence[Range]) -> None:
        self.ranges = ranges
        self.update()

    def set_pending(self, pending: Range | None) -> None:
        self._pending = pending
        self.update()

    def paint(self, painter: QPainter, *_: Any) -> None:
        view, marking = self.boundingRect(), accent()
        marking.setAlpha(70)
        for span, colour in [*((each, ink(18)) for each in self.ranges), (self._pending, marking)]:
            if span:
                painter.fillRect(QRectF(span[0], view.top(), span[1] - span[0], view.height()), colour)
