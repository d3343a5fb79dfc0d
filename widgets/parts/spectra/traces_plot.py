"""A few traces under their legend."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtWidgets import QWidget

from widgets.parts.controls import column
from widgets.parts.plots.canvas import Plot
from widgets.parts.plots.legend import Legend
from widgets.parts.spectra.traces_item import Trace, TracesItem


class TracesPlot(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._plot, self._legend, self.curves = Plot(), Legend(), TracesItem()
        self._plot.hideButtons()
        self._plot.addItem(self.curves, ignoreBounds=True)
        self.setLayout(column(self._legend, self._plot))

    def show_curves(self, axis: NDArray[Any], x_label: str, y_label: str, traces: Sequence[Trace]) -> None:
        self.curves.set_traces(axis, traces)
        self._legend.set_entries([(trace.name, trace.pen) for trace in traces])
        self._plot.setLabels(bottom=x_label, left=y_label)
        values = np.array([trace.values for trace in traces])
        shown = np.isfinite(values)
        if shown.any():
            across = axis[shown.any(axis=0)]
            self._plot.setRange(xRange=(across.min(), across.max()), yRange=(values[shown].min(), values[shown].max()))
