"""Marks on a spectrum: the places that a reason speaks of, and an absorption that was measured."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from widgets.parts.plots.canvas import Overlay, ink, paper, pen

Point = tuple[float, float]
POINTER, BAR = 14, 4


@dataclass(frozen=True)
class Pointer:
    at: Point
    text: str


@dataclass(frozen=True)
class Marks:
    colour: str | None = None
    pointers: Sequence[Pointer] = ()
    spans: Sequence[tuple[float, float]] = ()
    """Along the x axis."""
    lines: Sequence[tuple[Point, Point]] = ()


class MarksItem(Overlay):
    def __init__(self) -> None:
        super().__init__()
        self.marks = Marks()

    def set_marks(self, marks: Marks) -> None:
        if marks != self.marks:
            self.marks = marks
            self.update()

    def paint(self, painter: QPainter, *_: Any) -> None:
        to_screen, colour = painter.transform(), QColor(self.marks.colour) if self.marks.colour else ink()
        frame = to_screen.mapRect(self.boundingRect())
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for row, span in enumerate(self.marks.spans):
            left, right = (to_screen.map(QPointF(each, 0)).x() for each in span)
            painter.fillRect(QRectF(left, frame.bottom() - (BAR + 1) * (row + 1), max(right - left, 3), BAR), colour)
        painter.setPen(pen(ink(200), 1.2, dashed=True))
        painter.drawLines([to_screen.map(QLineF(*start, *end)) for start, end in self.marks.lines])
        taken: list[QRectF] = []
        for pointer in self.marks.pointers:
            tip, metrics = to_screen.map(QPointF(*pointer.at)), painter.fontMetrics()
            if not frame.contains(tip):
                continue
            way = 1 if frame.bottom() - tip.y() > 3 * (POINTER + metrics.height()) / 2 else -1
            box = QRectF(0, 0, metrics.horizontalAdvance(pointer.text) + 4, metrics.height())
            box.moveCenter(tip + QPointF(0, way * (POINTER + box.height() / 2)))
            box.moveLeft(max(min(box.left(), frame.right() - box.width()), frame.left()))
            while any(box.intersects(other) for other in taken):
                box.translate(0, way * box.height())
            taken.append(box)
            painter.setPen(pen(colour, 1.5))
            painter.drawLine(tip + QPointF(0, 3 * way), QPointF(tip.x(), box.top() if way > 0 else box.bottom()))
            painter.fillRect(box, paper(200))
            painter.setPen(ink())
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, pointer.text)
