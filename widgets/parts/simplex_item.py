"""Endmembers as the vertices of a simplex. One that is pruned fades out."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import QColor, QPainter

from widgets.parts.plots import Overlay, ink, paper, pen

FADE_SECONDS = 0.6
RADIUS = 6.0
MOST_LABELS = 8


@dataclass(frozen=True)
class Vertex:
    id: int
    name: str
    colour: str
    x: float
    y: float


class SimplexItem(Overlay):
    def __init__(self) -> None:
        super().__init__()
        self.vertices: Sequence[Vertex] = ()
        self.fading: list[tuple[Vertex, float]] = []
        self.highlighted: int | None = None
        self._timer = QTimer(self, interval=33)
        self._timer.timeout.connect(self._fade)

    def set_vertices(self, vertices: Sequence[Vertex], *, fade: bool) -> None:
        present = {vertex.id for vertex in vertices}
        gone = [(vertex, time.monotonic()) for vertex in self.vertices]
        self.fading = [entry for entry in self.fading + gone if entry[0].id not in present] if fade else []
        self.vertices = vertices
        if self.fading:
            self._timer.start()
        self.update()

    def paint(self, painter: QPainter, *_: Any) -> None:
        to_screen = painter.transform()
        frame = to_screen.mapRect(self.boundingRect())
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        points = [to_screen.map(QPointF(vertex.x, vertex.y)) for vertex in self.vertices]
        painter.setPen(pen(ink(max(170 - 14 * len(points), 28))))
        painter.drawLines([QLineF(first, second) for first, second in combinations(points, 2)])
        for vertex, since in self.fading:
            age = min((time.monotonic() - since) / FADE_SECONDS, 1)
            painter.setOpacity(1 - age)
            _dot(painter, to_screen.map(QPointF(vertex.x, vertex.y)), vertex.colour, RADIUS * (1 + age))
        painter.setOpacity(1)
        for vertex, point in zip(self.vertices, points, strict=True):
            _dot(painter, point, vertex.colour, RADIUS * (1.6 if vertex.id == self.highlighted else 1))
        taken = [QRectF(point.x() - RADIUS, point.y() - RADIUS, 2 * RADIUS, 2 * RADIUS) for point in points]
        for vertex, point in zip(self.vertices, points, strict=True):
            if (len(points) <= MOST_LABELS or vertex.id == self.highlighted) and frame.contains(point):
                _name(painter, point, vertex.name, frame, taken)

    def _fade(self) -> None:
        self.fading = [entry for entry in self.fading if time.monotonic() - entry[1] < FADE_SECONDS]
        if not self.fading:
            self._timer.stop()
        self.update()


def _dot(painter: QPainter, point: QPointF, colour: str, radius: float) -> None:
    painter.setPen(pen(paper(), 1.5))
    painter.setBrush(QColor(colour))
    painter.drawEllipse(point, radius, radius)


def _name(painter: QPainter, point: QPointF, name: str, frame: QRectF, taken: list[QRectF]) -> None:
    """Draws it on the first side of the vertex that has room."""
    metrics = painter.fontMetrics()
    text = metrics.elidedText(name, Qt.TextElideMode.ElideRight, 130)
    width, height, gap = metrics.horizontalAdvance(text) + 6, metrics.height(), RADIUS + 2
    sides = [(gap, -height / 2), (-gap - width, -height / 2), (-width / 2, gap), (-width / 2, -gap - height)]
    sides += [(dx, dy) for dy in (gap, -gap - height) for dx in (-width, 0)]
    if point.x() < frame.center().x():
        sides[:2] = sides[1::-1]
    for dx, dy in sides:
        box = QRectF(point.x() + dx, point.y() + dy, width, height)
        if frame.contains(box) and not any(box.intersects(other) for other in taken):
            taken.append(box)
            painter.fillRect(box, paper(190))
            painter.setPen(ink())
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
            return
