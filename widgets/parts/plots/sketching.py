"""Turns the left mouse button on a canvas, or a key that stands in for it, into clicks, drags and drawn shapes."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPolygonF

from widgets.parts.plots.canvas import Canvas, Overlay, pen

Gesture = Literal["pan", "click", "drag", "line", "rectangle", "ellipse", "polygon", "freehand"]
SHAPES = ("line", "rectangle", "ellipse", "polygon", "freehand")
CLICK_SLACK = 4
CLOSING_REACH = 8
FREEHAND_STEP = 3
MOVE, RELEASE = QEvent.Type.MouseMove, QEvent.Type.MouseButtonRelease
DOUBLE_CLICK = QEvent.Type.MouseButtonDblClick


class Sketcher(Overlay):
    """Under `pan` the canvas keeps the drag. The middle button pans under any gesture. Points are the canvas's own."""

    clicked = Signal(QPointF, object)
    """With the keyboard's modifiers."""
    drawn = Signal(str, object, object)
    """The gesture, its (n, 2) points and the modifiers."""
    drag_began = Signal(QPointF)
    dragged = Signal(QPointF, QPointF)
    """From where it began to where it is."""
    drag_ended = Signal()
    double_clicked = Signal()
    """Where that draws nothing."""

    def __init__(self, canvas: Canvas) -> None:
        super().__init__()
        self._canvas = canvas
        self.gesture_at: Callable[[QPointF, Any], Gesture] = lambda point, modifiers: "pan"
        """Asked at each press, with the point and the modifiers."""
        self._gesture: Gesture | None = None
        self._points: list[QPointF] = []
        self._cursor, self._pressed_at = QPointF(), QPointF()
        self._moved = False
        canvas.viewport().installEventFilter(self)
        canvas.installEventFilter(self)

    @property
    def is_under_way(self) -> bool:
        return self._gesture is not None

    def abandon(self) -> None:
        self._gesture, self._points = None, []
        self.update()

    def aim_at(self, point: QPointF) -> None:
        self._cursor = point
        self.update()

    def tap(self, point: QPointF, modifiers: Any) -> None:
        """For the keyboard: a click, or a corner of a shape."""
        gesture = self._gesture or self.gesture_at(point, modifiers)
        if gesture not in SHAPES:
            self.clicked.emit(point, modifiers)
            return
        self._gesture = "polygon" if gesture == "freehand" else gesture
        self._points.append(point)
        self.aim_at(point)
        if self._gesture != "polygon" and len(self._points) == 2:
            self._finish(modifiers)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and self._gesture in SHAPES:
            return self._key(event)
        if not isinstance(event, QMouseEvent) or watched is self._canvas:
            return False
        self._cursor = self._canvas.point_at(event.position())
        if event.type() == MOVE:
            return self._move(event)
        if event.button() != Qt.MouseButton.LeftButton:
            return False
        return self._release(event) if event.type() == RELEASE else self._press(event)

    def paint(self, painter: QPainter, *_: Any) -> None:
        if not self._points or self._gesture not in SHAPES:
            return
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for line in (pen("black", 3), pen("white", 1.2)):
            painter.setPen(line)
            if self._gesture in ("polygon", "freehand"):
                painter.drawPolygon(QPolygonF([*self._points, self._cursor]))
            elif self._gesture == "line":
                painter.drawLine(self._points[0], self._cursor)
            else:
                draw = painter.drawRect if self._gesture == "rectangle" else painter.drawEllipse
                draw(QRectF(self._points[0], self._cursor).normalized())

    def _press(self, event: QMouseEvent) -> bool:
        self._pressed_at, self._moved = event.position(), False
        if self._gesture == "polygon":
            closing = (
                len(self._points) > 2 and self._canvas.screen_distance(self._points[0], self._cursor) < CLOSING_REACH
            )
            if closing or event.type() == DOUBLE_CLICK:
                self._finish(event.modifiers())
            else:
                self._points.append(self._cursor)
            return True
        self._gesture, self._points = self.gesture_at(self._cursor, event.modifiers()), [self._cursor]
        self._canvas.setFocus()
        if event.type() == DOUBLE_CLICK and self._gesture not in ("click", "polygon"):
            self.abandon()
            self.double_clicked.emit()
            return True
        if self._gesture == "drag":
            self.drag_began.emit(self._cursor)
        return self._gesture != "pan"

    def _move(self, event: QMouseEvent) -> bool:
        if self._gesture is None:
            return False
        self._moved |= (event.position() - self._pressed_at).manhattanLength() > CLICK_SLACK
        if (
            self._gesture == "freehand"
            and self._canvas.screen_distance(self._points[-1], self._cursor) >= FREEHAND_STEP
        ):
            self._points.append(self._cursor)
        if self._gesture == "drag" and self._moved:
            self.dragged.emit(self._points[0], self._cursor)
        self.update()
        return False

    def _release(self, event: QMouseEvent) -> bool:
        gesture = self._gesture
        if gesture in (None, "polygon"):
            return gesture is not None
        if self._moved and gesture in SHAPES:
            self._points.append(self._cursor)
            self._finish(event.modifiers())
            return True
        self.abandon()
        if gesture == "drag":
            self.drag_ended.emit()
        if not self._moved:
            self.clicked.emit(self._cursor, event.modifiers())
        return gesture != "pan"

    def _key(self, event: QKeyEvent) -> bool:
        if event.key() not in (Qt.Key.Key_Escape, Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Backspace):
            return False
        if event.type() == QEvent.Type.KeyPress:
            if event.key() == Qt.Key.Key_Backspace and len(self._points) > 1:
                self._points.pop()
                self.update()
            elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
                self._points += [self._cursor] * (self._gesture != "polygon")
                self._finish(event.modifiers())
            else:
                self.abandon()
        event.accept()  # which also keeps the key from the window's shortcuts
        return True

    def _finish(self, modifiers: Any) -> None:
        gesture, points = self._gesture, np.array([(point.x(), point.y()) for point in self._points])
        self.abandon()
        if len(points) >= (3 if gesture in ("polygon", "freehand") else 2):
            self.drawn.emit(gesture, points, modifiers)
