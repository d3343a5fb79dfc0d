"""A slider along a few whole numbers, over a plot of what each costs and a sentence on the automatic one."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QSlider, QWidget

from widgets.parts.controls import column, label, quietly, row, tooltip
from widgets.parts.plots.canvas import GREY, Plot, accent, pen

MOST_TICKS, SPARE_WIDTH = 6, 20


class CostPlot(Plot):
    def __init__(self, y_label: str, baseline_name: str) -> None:
        super().__init__(y_label=y_label)
        self.setFixedHeight(110)
        self.setLogMode(y=True)
        self.getAxis("left").setTicks([])
        self.getAxis("left").setStyle(showValues=False)
        self.setMouseEnabled(False, False)
        self.hideButtons()
        self.baseline = self.getPlotItem().plot(pen=pen(GREY, 1.2, dashed=True))
        colour = accent() if baseline_name else GREY
        self.curve = self.getPlotItem().plot(
            pen=pen(colour, 1.4), symbol="o", symbolSize=4, symbolBrush=colour, symbolPen=None
        )
        self.current = self.getPlotItem().plot(
            pen=None, symbol="o", symbolSize=11, symbolBrush=accent(), symbolPen=None
        )
        self.automatic = pg.InfiniteLine(
            pen=pen(accent(), dashed=True),
            label="auto",
            labelOpts={"position": 0.6 if baseline_name else 0.86, "color": GREY},
        )
        self.addItem(self.automatic)
        if baseline_name:
            key = pg.LabelItem(f"- - {baseline_name}", color=GREY)
            key.setParentItem(self.getViewBox())
            key.anchor((1, 0), (1, 0), (4, -6))


class PathSlider(QWidget):
    """The stops lie evenly along it, whatever the gaps between their numbers."""

    chosen = Signal(int)

    def __init__(self, name: str, tip: str, y_label: str, baseline_name: str = "") -> None:
        super().__init__()
        self.heading, self.reason = label(bold=True), label(wrap=True)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setPageStep(1)
        self.slider.setAccessibleName(name)
        self.slider.setToolTip(tooltip(tip))
        self._fewest, self._most = label(), label()
        self._labels = y_label, baseline_name
        self._stack = column(row(self.heading, self._fewest, self.slider, self._most), self.reason, spacing=4)
        self.setLayout(self._stack)
        self._costs: Mapping[int, float] = {}
        self._places: dict[int, int] = {}
        self.slider.valueChanged.connect(self._choose)
        self.hide()

    @cached_property
    def plot(self) -> CostPlot:
        """The plot, which is made when first needed."""
        plot = CostPlot(*self._labels)
        plot.scene().sigMouseClicked.connect(self._click)
        self._stack.insertWidget(1, plot)
        return plot

    def show_path(
        self, costs: Mapping[int, float], automatic: int, baseline: Mapping[int, float] | None = None
    ) -> None:
        self.setVisible(bool(costs))
        if not costs or costs is self._costs:
            return
        stops = sorted(costs)
        self._costs, self._places = costs, {stop: place for place, stop in enumerate(stops, stops[0])}
        places = list(self._places.values())
        with quietly(self.slider):
            self.slider.setRange(places[0], places[-1])
        self._fewest.setNum(stops[0])
        self._most.setNum(stops[-1])
        self.plot.curve.setData(places, [self._height(costs[stop]) for stop in stops])
        if baseline:
            self.plot.baseline.setData(places, [self._height(baseline[stop]) for stop in stops])
        ticks = [(self._places[stop], str(stop)) for stop in stops[:: -(-len(stops) // MOST_TICKS)]]
        self.plot.getAxis("bottom").setTicks(None if places == stops else [ticks])
        self.plot.automatic.setPos(self._places.get(automatic, automatic))

    def show_stop(self, stop: int, heading: str, reason: str) -> None:
        self.heading.setText(heading)
        # It only grows, and has room to spare, so that the slider holds still as it is dragged.
        if self.heading.sizeHint().width() > self.heading.minimumWidth():
            self.heading.setMinimumWidth(self.heading.sizeHint().width() + SPARE_WIDTH)
        self.reason.setText(reason)
        with quietly(self.slider):
            self.slider.setValue(self._places.get(stop, stop))
        if stop in self._costs:
            self.plot.current.setData([self._places[stop]], [self._height(self._costs[stop])])

    def _height(self, cost: float) -> float:
        return max(cost, 1e-4 * max(self._costs.values()), 1e-30)

    def _choose(self, place: int) -> None:
        if self._costs:
            self.chosen.emit(sorted(self._costs)[place - self.slider.minimum()])

    def _click(self, event: Any) -> None:
        self.slider.setValue(int(np.round(self.plot.getViewBox().mapSceneToView(event.scenePos()).x())))
