"""A picture that zooms and pans, in pixel coordinates: x is the column and y the row."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QResizeEvent

from widgets.parts.plots import Canvas, pen


class ImageBox(pg.ViewBox):
    clicked = Signal(QPointF)

    def __init__(self) -> None:
        super().__init__(invertY=True)

    def mouseClickEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            event.accept()
            self.clicked.emit(self.mapSceneToView(event.scenePos()))


class ImageCanvas(Canvas):
    hovered = Signal(object)
    """(row, col), or None outside the picture."""
    picked = Signal(int, int)

    def __init__(self) -> None:
        super().__init__(ImageBox())
        self.picture = pg.ImageItem(autoDownsample=False)
        self._cross = pg.ScatterPlotItem(symbol="+", size=15, pen=pen("black"), brush="white")
        self.marks = pg.ScatterPlotItem(size=7, pen=pen("white"))
        self.marks.setZValue(25)
        for item in (self.picture, self.marks, self._cross):
            self.view_box.addItem(item)
        self._cross.setZValue(30)
        self.shape = (0, 0)
        self._fitted = True
        self.view_box.clicked.connect(self._click)
        self.view_box.sigRangeChangedManually.connect(self._stop_fitting)

    def set_picture(self, rgba: NDArray[np.uint8], shape: tuple[int, int]) -> None:
        """`rgba` covers `shape` rows and columns, at any resolution."""
        self.picture.setImage(rgba, autoLevels=False, levels=None)
        self.picture.setRect(QRectF(0, 0, shape[1], shape[0]))
        if shape != self.shape:
            self.shape = shape
            self.fit()

    def mark_pixel(self, pixel: tuple[int, int] | None) -> None:
        self._cross.setData(pos=[(pixel[1] + 0.5, pixel[0] + 0.5)] if pixel else [])

    def show_marks(self, marks: Sequence[tuple[int, int, str]]) -> None:
        """Each is a row, a column and a colour."""
        positions = [(col + 0.5, row + 0.5) for row, col, _ in marks]
        self.marks.setData(pos=positions, brush=[colour for _, _, colour in marks])

    def fit(self) -> None:
        self._fitted = True
        self.view_box.setRange(QRectF(0, 0, self.shape[1] or 1, self.shape[0] or 1), padding=0.01)

    def zoom(self, factor: float) -> None:
        self._stop_fitting()
        self.view_box.scaleBy((1 / factor, 1 / factor))

    def pixel_at(self, point: QPointF) -> tuple[int, int] | None:
        inside = 0 <= point.y() < self.shape[0] and 0 <= point.x() < self.shape[1]
        return (int(point.y()), int(point.x())) if inside else None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        self.hovered.emit(self.pixel_at(self.view_box.mapSceneToView(self.mapToScene(event.position().toPoint()))))

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self.hovered.emit(None)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if getattr(self, "_fitted", False):
            self.fit()

    def _click(self, point: QPointF) -> None:
        if pixel := self.pixel_at(point):
            self.picked.emit(*pixel)

    def _stop_fitting(self) -> None:
        self._fitted = False
