"""A small diagram of where each axis of the cloud points."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from widgets.parts.plots.canvas import Overlay, ink, paper, pen

RADIUS, MARGIN = 30.0, 44.0
TIP_REACH = 0.3


class AxesItem(Overlay):
    def __init__(self) -> None:
        super().__init__()
        self.plane: NDArray[Any] = np.empty((2, 0))
        self.labels: Sequence[str] = ()
        self.corner = (0, 0)
        """0 or 1 for left or right, then for bottom or top."""

    def set_axes(self, plane: NDArray[Any], labels: Sequence[str]) -> None:
        self.plane, self.labels = plane, labels
        self.update()

    def direction_to(self, point: QPointF) -> NDArray[Any]:
        """A point of the view, measured from the diagram's centre in its radius."""
        offset = point - self._centre()
        return np.array([offset.x(), offset.y()]) / (self.pixelWidth() or 1) / RADIUS

    def tip_at(self, point: QPointF) -> int | None:
        distances = np.linalg.norm(self.plane.T - self.direction_to(point), axis=1)
        return int(distances.argmin()) if len(self.labels) > 2 and distances.min() < TIP_REACH else None

    def _centre(self) -> QPointF:
        margin = MARGIN * self.pixelWidth()
        room = self.boundingRect().adjusted(margin, margin, -margin, -margin)
        return room.topLeft() + QPointF(self.corner[0] * room.width(), self.corner[1] * room.height())

    def paint(self, painter: QPainter, *_: Any) -> None:
        if not self.labels:
            return
        frame = painter.transform().mapRect(self.boundingRect())
        centre = painter.transform().map(self._centre())
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        font = painter.font()
        font.setPointSizeF(font.pointSizeF() * 0.85)
        painter.setFont(font)
        painter.setPen(pen(ink(50)))
        painter.setBrush(paper(190))
        painter.drawEllipse(centre, RADIUS, RADIUS)
        for (x, y), label in zip(self.plane.T, self.labels, strict=True):
            tip, length = centre + QPointF(x, -y) * RADIUS, float(np.hypot(x, y))
            painter.setPen(pen(ink(170), 1.2))
            painter.setBrush(ink(170))
            painter.drawLine(centre, tip)
            painter.drawEllipse(tip, 1.8, 1.8)
            if length > 0.3:
                box = QRectF(0, 0, painter.fontMetrics().horizontalAdvance(label) + 4, painter.fontMetrics().height())
                box.moveCenter(tip + QPointF(x * box.width(), -y * box.height()) * (0.6 / length))
                box.moveLeft(min(max(box.left(), frame.left()), frame.right() - box.width()))
                if box.contains(tip):
                    box.moveTop(tip.y() + 2)
                painter.setPen(ink())
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, label)
