"""The analyst's answers, as marks of a fixed size on the image or the scatter."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from widgets.parts.plots.canvas import Overlay, pen

RADIUS, QUESTION_RADIUS = 3.5, 11
RIM, WARNING = "#202020", "#ff3030"


class Mark(NamedTuple):
    x: float
    y: float
    colour: str
    kind: Literal["answer", "proposed", "passed", "contradicted", "question"] = "answer"


class AnswerMarks(Overlay):
    def __init__(self) -> None:
        super().__init__()
        self.marks: Sequence[Mark] = ()

    def show_marks(self, marks: Sequence[Mark]) -> None:
        if marks != self.marks:
            self.marks = marks
            self.update()

    def paint(self, painter: QPainter, *_: Any) -> None:
        to_screen = painter.transform()
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        rim = pen(RIM, 1.2)
        for mark in self.marks:
            place = to_screen.map(QPointF(mark.x, mark.y))
            if mark.kind in ("question", "proposed"):
                _ring(painter, place, QUESTION_RADIUS if mark.kind == "question" else RADIUS, mark.colour)
                continue
            if mark.kind == "contradicted":
                _ring(painter, place, 2 * RADIUS, WARNING)
            painter.setPen(rim)
            painter.setBrush(QColor(mark.colour))
            if mark.kind == "passed":
                painter.drawRect(QRectF(-2.5, -2.5, 5, 5).translated(place))
            else:
                painter.drawEllipse(place, RADIUS, RADIUS)


def _ring(painter: QPainter, place: QPointF, radius: float, colour: str) -> None:
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for line in (pen(RIM, 4), pen(colour, 2)):
        painter.setPen(line)
        painter.drawEllipse(place, radius, radius)
