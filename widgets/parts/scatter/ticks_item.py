"""Numbers along the bottom and the left of the scatter, for when its axes are two plain quantities."""

from collections.abc import Sequence
from math import ceil, floor, log10
from typing import Any

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from widgets.parts.plots.canvas import Overlay, ink, pen

ABOUT_TICKS, LENGTH, CORNER = 6, 5, 30


class TicksItem(Overlay):
    def __init__(self) -> None:
        super().__init__()
        self.scales: Sequence[tuple[float, float]] = ()
        """For each axis, the value at 0 and that of a step of 1. Empty draws nothing."""

    def paint(self, painter: QPainter, *_: Any) -> None:
        view, to_screen = self.boundingRect().normalized(), painter.transform()
        frame = to_screen.mapRect(view)
        painter.resetTransform()
        painter.setPen(pen(ink(170)))
        spans = ((view.left(), view.right()), (view.top(), view.bottom()))
        for is_up, ((origin, unit), (low, high)) in enumerate(zip(self.scales, spans, strict=False)):
            for value in _ticks(origin + unit * low, origin + unit * high):
                at = to_screen.map(QPointF(*[(value - origin) / unit] * 2))
                if is_up and at.y() < frame.bottom() - CORNER:
                    painter.drawLine(QPointF(frame.left(), at.y()), QPointF(frame.left() + LENGTH, at.y()))
                    box = QRectF(frame.left() + LENGTH + 2, at.y() - 10, 60, 20)
                    painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, f"{value:g}")
                elif not is_up and at.x() > frame.left() + CORNER:
                    painter.drawLine(QPointF(at.x(), frame.bottom()), QPointF(at.x(), frame.bottom() - LENGTH))
                    box = QRectF(at.x() - 30, frame.bottom() - LENGTH - 18, 60, 18)
                    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, f"{value:g}")


def _ticks(low: float, high: float) -> list[float]:
    if not high - low > 1e-12:
        return []
    power = 10.0 ** floor(log10((high - low) / ABOUT_TICKS))
    step = next(each * power for each in (1, 2, 5, 10) if each * power * ABOUT_TICKS >= high - low)
    return [count * step for count in range(ceil(low / step), floor(high / step) + 1)]
