"""The spectral plot."""

from collections.abc import Collection, Hashable, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSizePolicy

from widgets.parts.controls import boxed, choice, column, label, row, tool_button, tooltip
from widgets.parts.panel import Panel
from widgets.parts.plots.canvas import GREY, Plot, accent, pen
from widgets.parts.plots.legend import Legend
from widgets.parts.spectra.band_weights_item import HEIGHT, WeightsItem
from widgets.parts.spectra.marks_item import Marks, MarksItem
from widgets.parts.spectra.range_marking import MarkingBox, Range, ShadingItem
from widgets.parts.spectra.traces_item import Trace, TracesItem

FORMS = {"plain": "Values", "stacked": "Stacked", "normalised": "Normalised", "continuum": "Continuum"}
UNITS = {"nm": "nm", "µm": "µm", "band": "Band"}
SQUARES = {1: "1 pixel", 3: "3 × 3", 5: "5 × 5"}
SQUARE_TIP = "Show the clicked pixel alone, or its mean with those around it, which is less noisy"
LEADING = ("picked", "fit", "residual")
NARROWEST, TITLE_MARGIN, WIDE_CAPTION = 240, 8, 460
MARKING_TIP = "Drag across the plot to mark bands as bad. Drag within bad ones to make them good again."
HOVER_REACH, CLICK_REACH, FEWEST_IN_RANGE = 6, 40, 3


class SpectraView(Panel):
    hovered = Signal(object)
    """The key of the trace under the cursor, or None."""
    pointed = Signal(object, float, float)
    """The trace under the cursor if there is one, and the cursor's place, which is NaN once it has left."""
    picked = Signal(object, float)
    """By a click: the key of the nearest trace, or None, and the place along the axis."""
    range_chosen = Signal()

    def __init__(self) -> None:
        self.box = MarkingBox()
        self.plot = Plot(view_box=self.box)
        self.form = choice(FORMS, "Draw the values, a stack, each scaled to its peak, or with the continuum removed")
        self.square, self.unit = choice(SQUARES, SQUARE_TIP), choice(UNITS, "The unit along the bottom")
        self._choices = boxed(row(self.square, self.form, self.unit, spacing=3))
        self._second_strip = row(None)
        self.mark_bad = tool_button("arrow-expand-horizontal", "Bad bands", MARKING_TIP, checkable=True)
        self.fit = tool_button(
            "fit-to-screen-outline",
            "Fit",
            "Show the whole range. Drag across a part or scroll to zoom; the middle button pans.",
        )
        self.legend = Legend(most_lines=5)
        self.caption, self.readout = label(wrap=True, muted=True), label()
        self.caption.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.caption.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.caption.setIndent(6)
        super().__init__(
            "Spectra",
            boxed(column(self._second_strip, self.legend, self.plot, self.caption, spacing=0)),
            "Open a cube, and point at it to see spectra.",
            self._choices,
            self.mark_bad,
            self.fit,
        )
        self.setMinimumWidth(NARROWEST)
        self.plot.hideButtons()
        self.plot.getAxis("left").setWidth(44)
        self.item = TracesItem()
        self.plot.addItem(self.item, ignoreBounds=True)
        self._band = pg.InfiniteLine(pen=pen(GREY, dashed=True))
        self.plot.addItem(self._band, ignoreBounds=True)
        self.shading = ShadingItem()
        self.plot.addItem(self.shading, ignoreBounds=True)
        self.weights = WeightsItem()
        self.plot.addItem(self.weights, ignoreBounds=True)
        self.marks = MarksItem()
        self.plot.addItem(self.marks, ignoreBounds=True)
        self.readout.setParent(self.plot)
        self.readout.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.readout.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.range: tuple[float, float] | None = None
        """The part of the axis that was dragged out."""
        self.box.ranged.connect(self._choose_range)
        self.plot.scene().sigMouseClicked.connect(self._click)
        self.mark_bad.toggled.connect(self._set_marking)
        self.box.marking_moved.connect(self.shading.set_pending)
        self.plot.scene().sigMouseMoved.connect(self._hover)
        self._x: NDArray[Any] = np.empty(0)
        self._usual: tuple[float, float] | None = None
        self._following = True
        self.fit.clicked.connect(self._show_all)
        self.plot.getViewBox().sigRangeChangedManually.connect(self._stop_following)
        self._traces: Sequence[Trace] = ()

    def set_axis(
        self, x: NDArray[Any], axis_label: str, usual: tuple[float, float] | None, chosen: Range | None = None
    ) -> None:
        """`usual` is the range of the scene's values, which holds the plot still as the cursor moves."""
        self.range = chosen
        self._x, self._usual, self._following = x, usual, True
        self.plot.setLabel("bottom", axis_label)

    @property
    def drawn(self) -> dict[Hashable, NDArray[Any]]:
        return {trace.key: trace.values for trace in self.item.traces}

    def mark_band(self, x: float | None) -> None:
        self._band.setVisible(x is not None)
        self._band.setPos(x or 0)

    def show_traces(
        self, traces: Sequence[Trace], weights: NDArray[Any] | None = None, departed: Collection[Hashable] = ()
    ) -> None:
        """Any band `weights` are drawn under the traces."""
        self.weights.set_weights(self._x, weights)
        self._traces, earlier_axis = traces, self.item.axis
        self.item.set_traces(self._x, traces, departed)
        # The clicked pixel leads, so that a legend with no room for every ROI still names it.
        listed = sorted((each for each in traces if each.in_legend), key=lambda each: each.key not in LEADING)
        entries = [(trace.name, trace.pen) for trace in listed]
        if weights is not None:
            entries.append((f"Weights of {np.sum(weights > 0)} kept bands", pen(accent(), 9)))
        self.legend.set_entries(entries)
        if self._following:
            self._follow(refit=self.item.axis is not earlier_axis)
        self.set_filled(bool(traces))

    def show_marks(self, marks: Marks, caption: str) -> None:
        self.marks.set_marks(marks)
        if caption != self.caption.text():
            self.caption.setText(caption)
            self.caption.setToolTip(tooltip(caption))

    def _choose_range(self, low: float, high: float) -> None:
        if np.sum((self._x >= low) & (self._x <= high)) >= FEWEST_IN_RANGE:
            self._set_range((low, high))

    def _show_all(self) -> None:
        self._set_range(None)

    def _set_range(self, chosen: tuple[float, float] | None) -> None:
        self.range = chosen
        self.range_chosen.emit()
        self._follow()

    def _click(self, event: Any) -> None:
        point = self.box.mapSceneToView(event.scenePos())
        if event.double() and self._following and not self.range:
            self.maximise.click()
        elif event.double():
            self._show_all()
        elif event.button() == Qt.MouseButton.LeftButton and not self.box.marking:
            trace = self.item.nearest(point, CLICK_REACH)
            self.picked.emit(trace.key if trace else None, point.x())

    def _follow(self, *, refit: bool = True) -> None:
        self._following = True
        edges = (edge for trace in self._traces if trace.envelope is not None for edge in trace.envelope)
        if not np.isfinite(self._x).any():
            return
        span = self.range or (np.nanmin(self._x), np.nanmax(self._x))
        inside = (self._x >= span[0]) & (self._x <= span[1])
        curves = (
            each[inside] for each in (*(trace.values for trace in self._traces), *edges) if len(each) == len(inside)
        )
        values = np.concatenate([() if self.range else self._usual or (), *curves])
        values = values[np.isfinite(values)]
        if len(values):
            low, high = values.min(), values.max()
            low -= 1.2 * HEIGHT * (high - low) * (self.weights.weights is not None)
            shown_low, shown_high = self.plot.viewRange()[1]
            # Redrawing the axes costs more than the curves do, so they stay put while they still suit.
            if refit or low < shown_low or high > shown_high or high - low < 0.75 * (shown_high - shown_low):
                self.plot.setRange(xRange=span, yRange=(low, high), padding=0.03)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """In a narrow column the lists go under the title, and the caption gets more lines."""
        super().resizeEvent(event)
        is_in_strip = self.strip.indexOf(self._choices) >= 0
        choices = 0 if is_in_strip else self._choices.sizeHint().width() + self.strip.spacing()
        fits = self.strip.sizeHint().width() + choices + self.title.sizeHint().width() + TITLE_MARGIN <= self.width()
        if fits != is_in_strip:
            (self.strip if fits else self._second_strip).insertWidget(int(fits), self._choices)
            self._second_strip.setContentsMargins(*((0, 0, 0, 0) if fits else (6, 0, 0, 4)))
        # A caption that changed the plot's size with its text would move the curves from under the cursor.
        lines = 2 if self.width() >= WIDE_CAPTION else 3
        self.caption.setFixedHeight(lines * self.caption.fontMetrics().lineSpacing() + 8)

    def leaveEvent(self, event: QEvent) -> None:
        self.hovered.emit(None)
        self.pointed.emit(None, np.nan, np.nan)

    def _hover(self, position: QPointF) -> None:
        point = self.box.mapSceneToView(position)
        trace = self.item.nearest(point, HOVER_REACH)
        self.readout.setGeometry(
            0,
            self.plot.height() - self.readout.sizeHint().height() - 2,
            self.plot.width() - 6,
            self.readout.sizeHint().height(),
        )
        self.pointed.emit(trace, point.x(), point.y())
        self.plot.setToolTip(tooltip(trace.name if trace else ""))
        self.hovered.emit(trace.key if trace else None)

    def _set_marking(self, marking: bool) -> None:
        self.box.marking = marking
        self.plot.viewport().setCursor(Qt.CursorShape.SplitHCursor if marking else Qt.CursorShape.ArrowCursor)

    def _stop_following(self) -> None:
        self._following = False
