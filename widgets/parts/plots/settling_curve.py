"""A small chart of each class's share after each answer."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPolygonF
from PySide6.QtWidgets import QWidget

from widgets.parts.controls import tooltip
from widgets.parts.plots.canvas import ink, paper, pen

Line = tuple[str, Mapping[int, float]]
"""A colour, and a share by the number of answers."""


class SettlingCurve(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.lines: Sequence[Line] = ()
        self.setFixedHeight(72)
        self.setAccessibleName("Each class's share after each answer")
        self.setToolTip(
            tooltip("Each class's share after each answer. Level lines mean that answers no longer move it.")
        )

    def show_lines(self, lines: Sequence[Line]) -> None:
        self.lines = lines
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        counts = [count for _, shares in self.lines for count in shares]
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), paper())
            if not counts:
                return
            first, last, top = (
                min(counts),
                max(counts),
                max(max(shares.values(), default=0) for _, shares in self.lines),
            )
            metrics, flag = self.fontMetrics(), Qt.AlignmentFlag
            area = QRectF(self.rect()).adjusted(metrics.horizontalAdvance("100% "), 6, -6, -metrics.height())
            beside, below = QRectF(0, 0, area.left() - 4, area.bottom() + 4), area.adjusted(0, 0, 0, metrics.height())
            painter.setPen(ink(170))
            painter.drawText(beside, flag.AlignRight | flag.AlignTop, f"{top:.0%}")
            painter.drawText(beside, flag.AlignRight | flag.AlignBottom, "0")
            painter.drawText(below, flag.AlignRight | flag.AlignBottom, f"{last} answer{'s' * (last != 1)}")
            painter.drawText(below, flag.AlignLeft | flag.AlignBottom, str(first) * (first < last))
            painter.setPen(ink(70))
            painter.drawLine(area.bottomLeft(), area.bottomRight())
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for colour, shares in self.lines:
                across = [1 - (last - count) / max(last - first, 1) for count in shares]
                points = [
                    QPointF(area.left() + x * area.width(), area.bottom() - share / top * area.height())
                    for x, share in zip(across, shares.values(), strict=True)
                ]
                painter.setPen(pen(colour, 1.8))
                painter.drawPolyline(QPolygonF(points))
                painter.setPen(pen(colour, 4))
                painter.drawPoints(QPolygonF(points[-1:]))
