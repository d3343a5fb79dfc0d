"""The analyst's answers, as marks of a fixed size on the image or the scatter."""

from collections.abc import Sequence
from functools import lru_cache
from math import ceil
from typing import Any, Literal, NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPixmap

from widgets.parts.plots.canvas import Overlay, pen

RADIUS, QUESTION_RADIUS, HALF_SIDE = 3.5, 11, 14
RIM, WARNING = "#202020", "#ff3030"
Kind = Literal["answer", "proposed", "passed", "contradicted", "question"]


class Mark(NamedTuple):
    x: float
    y: float
    colour: str
    kind: Kind = "answer"


class AnswerMarks(Overlay):
    def __init__(self) -> None:
        super().__init__()
        self.marks: Sequence[Mark] = ()

    def show_marks(self, marks: Sequence[Mark]) -> None:
        if marks != self.marks:
            self.marks = marks
            self.update()

    def paint(self, painter: QPainter, *_: Any) -> None:
        to_screen, sharpness = painter.transform(), painter.device().devicePixelRatioF()
        painter.resetTransform()
        painter.translate(-HALF_SIDE, -HALF_SIDE)
        for x, y, colour, kind in self.marks:
            painter.drawPixmap(to_screen.map(QPointF(x, y)), _picture(colour, kind, sharpness))


@lru_cache(256)
def _picture(colour: str, kind: Kind, sharpness: float) -> QPixmap:
    """Drawn once, since there may be hundreds of each."""
    picture, middle = QPixmap(*[ceil(2 * HALF_SIDE * sharpness)] * 2), QPointF(HALF_SIDE, HALF_SIDE)
    picture.setDevicePixelRatio(sharpness)
    picture.fill(Qt.GlobalColor.transparent)
    rings = {"question": (QUESTION_RADIUS, colour), "proposed": (RADIUS, colour), "contradicted": (2 * RADIUS, WARNING)}
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if kind in rings:
            radius, ring_colour = rings[kind]
            for line in (pen(RIM, 4), pen(ring_colour, 2)):
                painter.setPen(line)
                painter.drawEllipse(middle, radius, radius)
        painter.setBrush(QColor(colour))
        # Dark outside and light inside, to show on ground of its own colour.
        for line in (pen(RIM, 3), pen("white", 1.2)):
            painter.setPen(line)
            if kind == "passed":
                painter.drawRect(QRectF(-2.5, -2.5, 5, 5).translated(middle))
            elif kind in ("answer", "contradicted"):
                painter.drawEllipse(middle, RADIUS, RADIUS)
    return picture
