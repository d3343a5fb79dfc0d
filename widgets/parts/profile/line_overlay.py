"""A profile's line over an image, with an arrow at its end and a ring at the place pointed at."""

from typing import Any

from PySide6.QtCore import QLineF, QPointF
from PySide6.QtGui import QPainter

from widgets.parts.plots.canvas import Overlay, pen

BARB, BARB_DEGREES, RING = 10, 25, 6
Pixel = tuple[int, int]


class LineOverlay(Overlay):
    def __init__(self) -> None:
        super().__init__()
        self.ends: tuple[Pixel, Pixel] | None = None
        self.ringed: Pixel | None = None

    def set_line(self, ends: tuple[Pixel, Pixel] | None, ringed: Pixel | None = None) -> None:
        self.ends, self.ringed = ends, ringed
        self.update()

    def paint(self, painter: QPainter, *_: Any) -> None:
        if self.ends is None:
            return
        to_screen = painter.transform()

        def place(pixel: Pixel) -> QPointF:
            return to_screen.map(QPointF(pixel[1] + 0.5, pixel[0] + 0.5))

        back = QLineF(place(self.ends[1]), place(self.ends[0]))
        barbs = [QLineF.fromPolar(BARB, back.angle() + way * BARB_DEGREES).translated(back.p1()) for way in (-1, 1)]
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for stroke in (pen("black", 3.5), pen("white", 1.5)):
            painter.setPen(stroke)
            painter.drawLines([back, *barbs])
            if self.ringed:
                painter.drawEllipse(place(self.ringed), RING, RING)
