"""Values against distance, over the buttons that export them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QSizePolicy, QWidget

from widgets.parts.controls import button, column, label, row
from widgets.parts.plots.canvas import GREY, Plot, pen
from widgets.parts.plots.legend import Legend
from widgets.parts.spectra.traces_item import Trace, TracesItem

HINT = "Point at the plot to find the place on the map, or click to pick it. Scroll to zoom."
MOST_STEPS = 400
"""Of each curve on show. More would be finer than the plot, and slow to draw."""
MOST_THICK_STEPS, LEVEL_SHARE = 2500, 0.2
WIDE = 600
"""In pixels: enough for the caption to stand beside the buttons."""


class ProfilePlot(QWidget):
    pointed = Signal(object, object)
    """The number of the point under the cursor and that of the nearest trace, or None for either."""
    picked = Signal(int)
    double_clicked = Signal()
    """While all of the line is in sight. Otherwise a double-click brings it back."""

    def __init__(self) -> None:
        super().__init__()
        self.plot, self.legend, self.curves = Plot(), Legend(most_lines=6), TracesItem()
        self.caption = label(HINT, wrap=True, muted=True)
        # A caption that changed the plot's size would move the curves from under the cursor.
        self.caption.setFixedHeight(2 * self.caption.fontMetrics().lineSpacing())
        self.caption.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.caption.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.clear = button("Clear", "Take the line off the map")
        self.figure = button("Figure…", "Export the profile as a figure")
        self.export = button("Export as CSV…", "Save each pixel's distance, place and values")
        self._footer = column(self.caption, row(None, self.clear, self.figure, self.export), margin=4, spacing=2)
        self._footer.setStretch(0, 1)
        layout = column(self.legend, self.plot, self._footer, spacing=0)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self._cursor = pg.InfiniteLine(pen=pen(GREY, dashed=True))
        self._cursor.hide()
        for item in (self.curves, self._cursor):
            self.plot.addItem(item, ignoreBounds=True)
        self.plot.hideButtons()
        self.plot.setMouseEnabled(x=True, y=False)
        self.distances: NDArray[Any] = np.empty(0)
        self.traces: Sequence[Trace] = ()
        self.plot.sigXRangeChanged.connect(self._draw)
        self.plot.scene().sigMouseMoved.connect(self._hover)
        self.plot.scene().sigMouseClicked.connect(self._click)
        self.plot.installEventFilter(self)

    def show_traces(self, distances: NDArray[Any], x_label: str, y_label: str, traces: Sequence[Trace]) -> None:
        is_new_line = not np.array_equal(distances, self.distances)
        self.distances, self.traces = distances, traces
        self.legend.set_entries([(trace.name, trace.pen) for trace in traces])
        self.plot.setLabels(bottom=x_label, left=y_label)
        values = np.concatenate([(), *(trace.values for trace in traces)])
        if len(values := values[np.isfinite(values)]):
            self.plot.setYRange(values.min(), values.max(), padding=0.05)
        if is_new_line:
            self.plot.setLimits(xMin=distances[0], xMax=distances[-1])
            self.plot.setXRange(distances[0], distances[-1], padding=0)
        self._draw()
        self.caption.setText(HINT if len(values) else "The map has nothing along this line.")

    def resizeEvent(self, event: QResizeEvent) -> None:
        ways = QBoxLayout.Direction
        self._footer.setDirection(ways.LeftToRight if self.width() >= WIDE else ways.TopToBottom)

    def eventFilter(self, watched: object, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Leave, QEvent.Type.Hide) and self._cursor.isVisible():
            self._cursor.hide()
            self.caption.setText(HINT)
            self.pointed.emit(None, None)
        return False

    def _draw(self) -> None:
        if not len(self.distances):
            return
        first, last = np.searchsorted(self.distances, self.plot.viewRange()[0])
        seen = slice(max(first - 1, 0), last + 1)
        x, values = self.distances[seen], [trace.values[seen] for trace in self.traces]
        if len(x) > MOST_STEPS:
            starts = np.linspace(0, len(x), MOST_STEPS // 2, endpoint=False).astype(int)
            x, values = x[starts].repeat(2), [_lowest_and_highest(each, starts) for each in values]
        else:
            # Each pixel is level for a part of its width, which shows even one that stands alone between gaps.
            reach = LEVEL_SHARE / 2 * self.distances[1]
            x, values = np.column_stack([x - reach, x + reach]).ravel(), [each.repeat(2) for each in values]
        width = 1.6 if len(x) * len(values) <= MOST_THICK_STEPS else 1.0
        self.curves.set_traces(
            x, [Trace(old.key, old.name, new, old.colour, width) for old, new in zip(self.traces, values, strict=True)]
        )

    def _point_at(self, position: QPointF) -> tuple[int, float]:
        point = self.plot.getViewBox().mapSceneToView(position)
        return int(np.abs(self.distances - point.x()).argmin()), point.y()

    def _hover(self, position: QPointF) -> None:
        at, y = self._point_at(position)
        gaps = np.abs([trace.values[at] - y for trace in self.traces])
        self._cursor.setPos(self.distances[at])
        self._cursor.show()
        self.pointed.emit(at, int(np.nanargmin(gaps)) if np.isfinite(gaps).any() else None)

    def _click(self, event: Any) -> None:
        if event.double() and np.allclose(self.plot.viewRange()[0], self.distances[[0, -1]]):
            self.double_clicked.emit()
        elif event.double():
            self.plot.setXRange(*self.distances[[0, -1]], padding=0)
        elif event.button() == Qt.MouseButton.LeftButton:
            self.picked.emit(self._point_at(event.scenePos())[0])


def _lowest_and_highest(values: NDArray[Any], starts: NDArray[Any]) -> NDArray[Any]:
    """Of each run in turn, so that thinning a curve loses no peak."""
    return np.column_stack([extreme.reduceat(values, starts) for extreme in (np.fmin, np.fmax)]).ravel()
