"""The cloud of pixels, with the endmembers' simplex over it."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QEvent, QObject, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent

from widgets.parts.controls import boxed, choice, column, label, row, tool_button
from widgets.parts.forms.check_list import CheckButton
from widgets.parts.panel import Panel
from widgets.parts.plots.answer_marks import AnswerMarks
from widgets.parts.plots.canvas import Canvas
from widgets.parts.plots.sketching import Gesture, Sketcher
from widgets.parts.scatter.axes_diagram import AxesItem
from widgets.parts.scatter.simplex_item import RADIUS, SimplexItem
from widgets.parts.scatter.ticks_item import TicksItem

Extent = tuple[float, float, float, float]
AXES = {
    "components": "Components",
    "bands": "Bands",
    "fractions": "Result planes",
    "face": "Face of three",
    "barycentric": "Barycentric",
}
AXES_TIP = (
    "The axes: principal components, bands, or a result's fractions or components. Face of three looks straight "
    "at the materials selected in the list. Barycentric shows every pixel's fractions in one polygon."
)
COLOURINGS = {"density": "Density", "rois": "ROI", "dominant": "Material", "alone": "ROI alone"}


class ScatterView(Panel):
    turned = Signal(float, float)
    """By a drag across and up, in radians."""
    axis_dragged = Signal(int, object)
    vertex_dragged = Signal(int, object)
    """Its id, and how far it is from where the drag began."""
    vertex_dropped = Signal()
    vertex_hovered = Signal(object)

    def __init__(self) -> None:
        self.canvas = Canvas(pg.ViewBox())
        self.axes = choice(AXES, AXES_TIP, letters=8)
        self.dimensions = CheckButton("format-list-checks", "Choose the dimensions", fewest=2)
        self.tour = tool_button("play-circle-outline", "Tour", "Play or pause the grand tour", checkable=True)
        self.lasso = tool_button("lasso", "Lasso", "Lasso pixels. Shift and drag does the same.", checkable=True)
        self.fit = tool_button("fit-to-screen-outline", "Reset", "Back to the first view")
        self.colouring = choice(
            COLOURINGS,
            "Colour the points by density, by ROI or by dominant material, or show only the selected ROIs",
            letters=7,
        )
        self.hint = label("Drag to turn, scroll to zoom", muted=True)
        self.hint.setMinimumWidth(1)
        self.footer = row(label("Colour"), self.colouring, None, self.hint)
        self.footer.setContentsMargins(8, 2, 8, 4)
        content = boxed(column(self.canvas, self.footer, spacing=0))
        empty = "Once a cube is open, its pixels appear here as a cloud."
        super().__init__("Scatter", content, empty, self.axes, self.dimensions, self.tour, self.lasso, self.fit)
        self.cloud, self.simplex, self.diagram = pg.ImageItem(autoDownsample=False), SimplexItem(), AxesItem()
        self.sketcher, self.ticks, self.answers = Sketcher(self.canvas), TicksItem(), AnswerMarks()
        for item in (self.cloud, self.ticks, self.diagram, self.answers, self.simplex, self.sketcher):
            self.canvas.view_box.addItem(item, ignoreBounds=True)
        self._vertex: int | None = None
        self._axis: int | None = None
        self._last = QPointF()
        self.sketcher.gesture_at = self._gesture_at
        self.sketcher.drag_began.connect(self._begin)
        self.sketcher.dragged.connect(self._drag)
        self.sketcher.drag_ended.connect(self._end)
        self.sketcher.double_clicked.connect(self.maximise.click)
        self.canvas.viewport().installEventFilter(self)

    def show_cloud(self, rgba: NDArray[np.uint8], extent: Extent) -> None:
        """`extent` is left, right, bottom, top; the picture's first row is the bottom."""
        self.cloud.setImage(rgba, autoLevels=False, levels=None)
        self.cloud.setRect(_rect(extent))

    def look_at(self, extent: Extent, padding: float = 0.08) -> None:
        self.canvas.view_box.setRange(_rect(extent), padding=padding)

    @property
    def extent(self) -> Extent:
        (left, right), (bottom, top) = self.canvas.view_box.viewRange()
        return left, right, bottom, top

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent) and event.type() == QEvent.Type.MouseMove and not event.buttons():
            point = self.canvas.point_at(event.position())
            vertex = self._vertex_at(point)
            grabbable = vertex is not None or self.diagram.tip_at(point) is not None
            shape = (
                Qt.CursorShape.CrossCursor
                if self.lasso.isChecked()
                else Qt.CursorShape.SizeAllCursor
                if grabbable
                else Qt.CursorShape.OpenHandCursor
            )
            self.canvas.viewport().setCursor(shape)
            self.vertex_hovered.emit(vertex)
        elif event.type() == QEvent.Type.Leave:
            self.vertex_hovered.emit(None)
        return False

    def _vertex_at(self, point: QPointF) -> int | None:
        near = [
            (self.canvas.screen_distance(point, QPointF(each.x, each.y)), each.id) for each in self.simplex.vertices
        ]
        return min(near)[1] if near and min(near)[0] <= RADIUS + 3 else None

    def _gesture_at(self, point: QPointF, modifiers: Any) -> Gesture:
        return "freehand" if self.lasso.isChecked() or modifiers & Qt.KeyboardModifier.ShiftModifier else "drag"

    def _begin(self, point: QPointF) -> None:
        self._vertex, self._last = self._vertex_at(point), point
        self._axis = self.diagram.tip_at(point) if self._vertex is None else None

    def _drag(self, start: QPointF, point: QPointF) -> None:
        if self._axis is not None:
            self.axis_dragged.emit(self._axis, self.diagram.direction_to(point))
        elif self._vertex is not None:
            self.vertex_dragged.emit(self._vertex, np.array([point.x() - start.x(), point.y() - start.y()]))
        else:
            step = (point - self._last) * (np.pi / (self.extent[1] - self.extent[0]))
            self.turned.emit(step.x(), step.y())
        self._last = point

    def _end(self) -> None:
        if self._vertex is not None:
            self.vertex_dropped.emit()


def _rect(extent: Extent) -> QRectF:
    left, right, bottom, top = extent
    return QRectF(left, bottom, (right - left) or 1, (top - bottom) or 1)
