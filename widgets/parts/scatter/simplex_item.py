"""Endmembers as the vertices of a simplex. One that is pruned fades out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPixmap, QPolygonF

from widgets.parts.fading import Fading
from widgets.parts.plots.canvas import Overlay, ink, is_lost_on_paper, paper, pen

RADIUS, VARIANT_RADIUS = 6.0, 4.0
MOST_TIED_VARIANTS = 6
MOST_DRAWN_DOTS = 20
MOST_LABELS = 9
CIRCLE = np.array([np.cos(np.linspace(0, 2 * np.pi, 41)), np.sin(np.linspace(0, 2 * np.pi, 41))])


@dataclass(frozen=True)
class Vertex:
    id: int
    name: str
    colour: str
    x: float
    y: float
    group: str | None = None
    """The colour of the simplex that it belongs to, where there are several. Without one, it belongs to all."""
    spread: tuple[float, float, float, float] | None = None
    """The matrix that takes the unit circle to its ellipse of one standard deviation."""
    variants: tuple[tuple[float, float], ...] = ()
    """Where they lie. Each is a small vertex, tied to this one."""

    @property
    def outlines(self) -> list[NDArray[Any]]:
        """(2, N) points around its ellipses of one and two deviations."""
        if self.spread is None:
            return []
        return [np.reshape(self.spread, (2, 2)) @ CIRCLE * times + [[self.x], [self.y]] for times in (1, 2)]


def edges_of(vertices: Sequence[Vertex]) -> list[tuple[Vertex, Vertex]]:
    return [(a, b) for a, b in combinations(vertices, 2) if a.group == b.group or None in (a.group, b.group)]


class SimplexItem(Overlay):
    def __init__(self) -> None:
        super().__init__()
        self.vertices: Sequence[Vertex] = ()
        self.fading = Fading[Vertex](self, self.update)
        self.highlighted: int | None = None
        self._reasons: Mapping[int, str] = {}

    def set_vertices(self, vertices: Sequence[Vertex], departed: Mapping[int, str]) -> None:
        """`departed` says, by id, why each that has been pruned went."""
        self.fading.follow({vertex.id: vertex for vertex in self.vertices}, departed)
        self.vertices, self._reasons = vertices, departed
        self.update()

    def paint(self, painter: QPainter, *_: Any) -> None:
        to_screen = painter.transform()
        frame = to_screen.mapRect(self.boundingRect())
        painter.resetTransform()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        points = [to_screen.map(QPointF(vertex.x, vertex.y)) for vertex in self.vertices]
        edges: dict[str | None, list[QLineF]] = {}
        for first, second in edges_of(self.vertices):
            edges.setdefault(first.group or second.group, []).append(
                to_screen.map(QLineF(first.x, first.y, second.x, second.y))
            )
        for group, lines in edges.items():
            painter.setPen(pen(group, 1.8) if group else pen(ink(max(170 - 14 * len(points), 28))))
            painter.drawLines(lines)
        for vertex in self.vertices:
            tint = QColor(vertex.colour)
            tint.setAlpha(45)
            painter.setPen(pen(vertex.colour, 1.2))
            painter.setBrush(tint)
            for outline in vertex.outlines:
                painter.drawPath(to_screen.map(pg.arrayToQPath(*outline)))
        for vertex, point in zip(self.vertices, points, strict=True):
            are_few = len(vertex.variants) <= MOST_TIED_VARIANTS
            radius = VARIANT_RADIUS * (1 if are_few else 0.65) * (1.4 if vertex.id == self.highlighted else 1)
            variants = [to_screen.map(QPointF(*place)) for place in vertex.variants]
            if are_few:
                painter.setPen(pen(vertex.colour, 1.2, dashed=True))
                painter.drawLines([QLineF(point, variant) for variant in variants])
            _dots(painter, variants, vertex.colour, radius)
        taken = [QRectF(point.x() - RADIUS, point.y() - RADIUS, 2 * RADIUS, 2 * RADIUS) for point in points]
        for vertex, opacity in self.fading.items:
            painter.setOpacity(opacity)
            _dot(painter, to_screen.map(QPointF(vertex.x, vertex.y)), vertex.colour, RADIUS * (2 - opacity))
        painter.setOpacity(1)
        for vertex, point in zip(self.vertices, points, strict=True):
            radius = RADIUS if vertex.spread is None else RADIUS * 0.65
            _dot(painter, point, vertex.colour, radius * (1.6 if vertex.id == self.highlighted else 1))
        inner = frame.adjusted(RADIUS, RADIUS, -RADIUS, -RADIUS)
        for vertex, point in zip(self.vertices, points, strict=True):
            if not frame.contains(point):
                point = _pointer(painter, point, vertex.colour, inner)
            if len(points) <= MOST_LABELS or vertex.id == self.highlighted:
                _name(painter, point, vertex.name, frame, taken)
            elif self._reasons:
                _name(painter, point, vertex.name.rpartition(" ")[2], frame, taken)
        for vertex, opacity in self.fading.items[-1:]:
            painter.setOpacity(min(3 * opacity, 1))
            text = f"{vertex.name.rpartition(' ')[2]}: {self._reasons.get(vertex.id, '')}"
            _name(painter, to_screen.map(QPointF(vertex.x, vertex.y)), text, frame, [], 255)


def _pointer(painter: QPainter, point: QPointF, colour: str, frame: QRectF) -> QPointF:
    """Points from the edge of the view at a vertex beyond it, and says where it stands."""
    edge = QPointF(min(max(point.x(), frame.left()), frame.right()), min(max(point.y(), frame.top()), frame.bottom()))
    along = (point - edge) * (RADIUS / QLineF(edge, point).length())
    across = QPointF(-along.y(), along.x())
    painter.setPen(pen(ink(), 1))
    painter.setBrush(QColor(colour))
    painter.drawPolygon(QPolygonF([edge + along, edge - along + across, edge - along - across]))
    return edge


def _dot(painter: QPainter, point: QPointF, colour: str, radius: float) -> None:
    painter.setPen(pen(ink() if is_lost_on_paper(colour) else paper(), 1.5))
    painter.setBrush(QColor(colour))
    painter.drawEllipse(point, radius, radius)


def _dots(painter: QPainter, points: Sequence[QPointF], colour: str, radius: float) -> None:
    """A class can have hundreds of variants, so many are stamped from one picture."""
    if len(points) <= MOST_DRAWN_DOTS:
        for point in points:
            _dot(painter, point, colour, radius)
        return
    sharpness, centre = painter.device().devicePixelRatioF(), QPointF(radius + 2, radius + 2)
    stamp = QPixmap(*[round(2 * centre.x() * sharpness)] * 2)
    stamp.setDevicePixelRatio(sharpness)
    stamp.fill(Qt.GlobalColor.transparent)
    with QPainter(stamp) as carver:
        carver.setRenderHint(QPainter.RenderHint.Antialiasing)
        _dot(carver, centre, colour, radius)
    for point in points:
        painter.drawPixmap(point - centre, stamp)


def _name(
    painter: QPainter,
    point: QPointF,
    text: str,
    frame: QRectF,
    taken: list[QRectF],
    backing: int = 190,
) -> None:
    """Draws it on the first side of the vertex that has room."""
    metrics = painter.fontMetrics()
    width, height, gap = metrics.horizontalAdvance(text) + 6, metrics.height(), RADIUS + 2
    sides = [(gap, -height / 2), (-gap - width, -height / 2), (-width / 2, gap), (-width / 2, -gap - height)]
    sides += [(dx, dy) for dy in (gap, -gap - height) for dx in (-width, 0)]
    if point.x() < frame.center().x():
        sides[:2] = sides[1::-1]
    for dx, dy in sides:
        box = QRectF(point.x() + dx, point.y() + dy, width, height)
        if frame.contains(box) and not any(box.intersects(other) for other in taken):
            taken.append(box)
            painter.fillRect(box, paper(backing))
            painter.setPen(ink())
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
            return
