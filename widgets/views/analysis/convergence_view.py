"""A run's measures, each against the iteration."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtGui import QShowEvent

from widgets.parts.controls import boxed, column
from widgets.parts.panel import Hinted
from widgets.parts.plots.canvas import GREY, Plot, accent, pen


class ConvergenceView(Hinted):
    def __init__(self) -> None:
        self._column = column(spacing=0)
        super().__init__(
            boxed(self._column), "The search is plotted here while it runs, and until you turn to another result."
        )
        self.curves: dict[str, Any] = {}
        self._plots: dict[str, Plot] = {}
        self._cursors: dict[str, Any] = {}
        self.latest: tuple[NDArray[Any], Mapping[str, NDArray[Any]], float] = (np.empty(0), {}, 0)

    def showEvent(self, event: QShowEvent) -> None:
        self.show_measures(*self.latest)

    def show_measures(self, iterations: NDArray[Any], measures: Mapping[str, NDArray[Any]], now: float) -> None:
        self.latest = (iterations, measures, now)
        if not self.isVisible():
            return
        for name in measures:
            if name not in self._plots:
                self._add_plot(name)
        for name, plot in self._plots.items():
            plot.setVisible(name in measures)
        for at, (name, values) in enumerate(measures.items()):
            self._plots[name].getAxis("bottom").showLabel(at == len(measures) - 1)
            self.curves[name].setData(iterations, values, connect="finite")
            self._cursors[name].setPos(now)
        self.set_filled(len(iterations) > 0 and any(np.isfinite(values).any() for values in measures.values()))

    def _add_plot(self, name: str) -> None:
        plot = self._plots[name] = Plot("Iteration", name)
        plot.getAxis("left").setWidth(62)
        plot.setMouseEnabled(False, False)
        plot.hideButtons()
        self.curves[name] = plot.plot(pen=pen(accent(), 1.8))
        self._cursors[name] = pg.InfiniteLine(pen=pen(GREY, dashed=True))
        plot.addItem(self._cursors[name], ignoreBounds=True)
        self._column.addWidget(plot)
