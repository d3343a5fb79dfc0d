"""The spectral plot."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray

from widgets.parts.controls import boxed, column, tool_button
from widgets.parts.legend import Legend
from widgets.parts.panel import Panel
from widgets.parts.plots import Plot, ink, pen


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


class SpectraView(Panel):
    def __init__(self) -> None:
        self.plot = Plot()
        self.fit = tool_button("fit-to-screen-outline", "Fit", "Fit the curves. Scroll to zoom, and drag to pan.")
        self.legend = Legend()
        super().__init__(
            "Spectra",
            boxed(column(self.legend, self.plot, spacing=0)),
            "Point at the image to see a pixel's spectrum.",
            self.fit,
        )
        self.plot.hideButtons()
        self.plot.getAxis("left").setWidth(44)
        self.curves: dict[Hashable, Any] = {}
        self._band = pg.InfiniteLine(pen=pen(ink(70), dashed=True))
        self.plot.addItem(self._band, ignoreBounds=True)
        self._x: NDArray[Any] = np.empty(0)
        self._usual: tuple[float, float] | None = None
        self._following = True
        self.fit.clicked.connect(self._follow)
        self.plot.getViewBox().sigRangeChangedManually.connect(self._stop_following)
        self._traces: Sequence[Trace] = ()

    def set_axis(self, x: NDArray[Any], axis_label: str, usual: tuple[float, float] | None) -> None:
        """`usual` is the range of the scene's values, which holds the plot still as the cursor moves."""
        self._x, self._usual, self._following = x, usual, True
        self.plot.setLabel("bottom", axis_label)

    def mark_band(self, x: float | None) -> None:
        self._band.setVisible(x is not None)
        self._band.setPos(x or 0)

    def show_traces(self, traces: Sequence[Trace]) -> None:
        self._traces = traces
        for key in self.curves.keys() - {trace.key for trace in traces}:
            self.plot.removeItem(self.curves.pop(key))
        for order, trace in enumerate(traces):
            if trace.key not in self.curves:
                self.curves[trace.key] = pg.PlotCurveItem()
                self.plot.addItem(self.curves[trace.key], ignoreBounds=True)
            line = pen(trace.colour or ink(), trace.width, dashed=trace.dashed)
            # Separate segments draw many times faster than one thick path, but each would restart the dashes.
            self.curves[trace.key].setSegmentedLineMode("off" if trace.dashed else "on")
            self.curves[trace.key].setData(self._x, trace.values, connect="finite", pen=line)
            self.curves[trace.key].setZValue(order)
        self.legend.set_entries([(each.name, self.curves[each.key].opts["pen"]) for each in traces if each.in_legend])
        if self._following:
            self._follow()
        self.set_filled(bool(traces))

    def _follow(self) -> None:
        self._following = True
        values = np.concatenate([self._usual or (), *(trace.values for trace in self._traces)])
        values = values[np.isfinite(values)]
        if len(values):
            x_range = (np.nanmin(self._x), np.nanmax(self._x))
            self.plot.setRange(xRange=x_range, yRange=(values.min(), values.max()), padding=0.03)

    def _stop_following(self) -> None:
        self._following = False
