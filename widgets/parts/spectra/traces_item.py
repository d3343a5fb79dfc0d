"""Many curves in one item: adding twenty items to a plot would stall the window."""

from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from pyqtgraph.Qt.internals import PrimitiveArray
from PySide6.QtCore import QLineF, QPointF
from PySide6.QtGui import QColor, QPainter, QPen

from widgets.parts.fading import Fading
from widgets.parts.plots.canvas import Overlay, ink, is_lost_on_paper, pen

DIMMED_OPACITY = 0.25
MOST_AT_FULL_WIDTH = 12
RIM = "#a8a8a8"


@dataclass(frozen=True, eq=False)
class Trace:
    key: Hashable
    name: str
    values: NDArray[Any]
    """NaN breaks the line."""
    colour: str | None = None
    """None for the colour of text."""
    width: float = 1.8
    dashed: bool = False
    in_legend: bool = False
    spread: NDArray[Any] | None = None
    """Shaded above and below the line."""
    envelope: NDArray[Any] | None = None
    """(2, N): the lowest and the highest that it stands for, shaded in place of any spread."""

    @property
    def shaded(self) -> NDArray[Any] | None:
        """(2, N): the lower and the upper edge."""
        if self.envelope is not None or self.spread is None:
            return self.envelope
        return np.array([self.values - self.spread, self.values + self.spread])

    @property
    def pen(self) -> QPen:
        return pen(self.colour or ink(), self.width, dashed=self.dashed)


class TracesItem(Overlay):
    def __init__(self) -> None:
        super().__init__()
        self.axis: NDArray[Any] = np.empty(0)
        self.traces: Sequence[Trace] = ()
        self.highlighted: Hashable = None
        self.fading = Fading[Trace](self, self.update)
        self._segments = PrimitiveArray(QLineF, 4)

    def set_traces(self, axis: NDArray[Any], traces: Sequence[Trace], departed: Collection[Hashable] = ()) -> None:
        self.fading.follow({trace.key: trace for trace in self.traces}, departed if axis is self.axis else ())
        self.axis, self.traces = axis, traces
        self.update()

    def nearest(self, point: QPointF, reach: float) -> Trace | None:
        """The trace within `reach` screen pixels of a point."""
        if not self.traces or not np.isfinite(self.axis).any():
            return None
        at = int(np.nanargmin(np.abs(self.axis - point.x())))
        gaps = np.nan_to_num([abs(trace.values[at] - point.y()) for trace in self.traces], nan=np.inf)
        return self.traces[int(gaps.argmin())] if gaps.min() < reach * self.pixelHeight() else None

    def paint(self, painter: QPainter, *_: Any) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        dimming = any(trace.key == self.highlighted for trace in self.traces)
        shown = [(each, DIMMED_OPACITY if dimming and each.key != self.highlighted else 1.0) for each in self.traces]
        if len(shown) > MOST_AT_FULL_WIDTH:  # a tangle is clearer in hairlines, which are also much quicker to draw
            shown = [
                (each if each.in_legend or each.key == self.highlighted else replace(each, width=1), opacity)
                for each, opacity in shown
            ]
        for trace, opacity in (*shown, *((replace(each, width=3), left) for each, left in self.fading.items)):
            painter.setOpacity(opacity)
            if (edges := trace.shaded) is not None:
                self._shade(painter, trace, *edges)
            painter.setPen(trace.pen)
            if trace.dashed:
                painter.drawPath(pg.arrayToQPath(self.axis, trace.values, connect="finite"))
                continue
            # Separate segments draw many times faster than one thick path, though they cannot be dashed.
            segments = np.column_stack([self.axis[:-1], trace.values[:-1], self.axis[1:], trace.values[1:]])
            segments = segments[np.isfinite(segments).all(axis=1)]
            if len(segments):
                self._segments.resize(len(segments))
                self._segments.ndarray()[:] = segments
                if trace.colour and trace.width > 1 and is_lost_on_paper(trace.colour):
                    painter.setPen(pen(RIM, trace.width + 1.6))
                    painter.drawLines(*self._segments.drawargs())
                    painter.setPen(trace.pen)
                painter.drawLines(*self._segments.drawargs())

    def _shade(self, painter: QPainter, trace: Trace, low: NDArray[Any], high: NDArray[Any]) -> None:
        colour = QColor(trace.colour or ink())
        colour.setAlpha(50)
        known = np.flatnonzero(np.isfinite(self.axis + low + high))
        for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1):
            outline = np.r_[high[run], low[run][::-1]]
            painter.fillPath(pg.arrayToQPath(np.r_[self.axis[run], self.axis[run][::-1]], outline), colour)
