"""The slider along the pruning path, with the plot and the sentence that explain the automatic count."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QPushButton, QSlider, QWidget

from widgets.parts.controls import boxed, column, label, quietly, row, tooltip
from widgets.parts.plots.canvas import GREY, Plot, accent, pen


class CountPanel(QWidget):
    count_chosen = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.heading, self.reason = label(bold=True), label(wrap=True)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setPageStep(1)
        self.slider.setAccessibleName("Materials")
        self.slider.setToolTip(tooltip("Drag to see the best set of materials at any count"))
        self._fewest, self._most = label(), label()
        self.plot = Plot(y_label="Residual")
        self.plot.setFixedHeight(118)
        self.plot.setLogMode(y=True)
        self.plot.getAxis("left").setTicks([])
        self.plot.getAxis("left").setStyle(showValues=False)
        self.plot.setMouseEnabled(False, False)
        self.plot.hideButtons()
        self.curve = self.plot.plot(pen=pen(GREY, 1.4), symbol="o", symbolSize=4, symbolBrush=GREY, symbolPen=None)
        self._current = self.plot.plot(pen=None, symbol="o", symbolSize=11, symbolBrush=accent(), symbolPen=None)
        self._automatic = pg.InfiniteLine(
            pen=pen(accent(), dashed=True), label="auto", labelOpts={"position": 0.86, "color": GREY}
        )
        self.plot.addItem(self._automatic)
        self._path = boxed(
            column(self.heading, row(self._fewest, self.slider, self._most), self.plot, self.reason, spacing=4)
        )
        self.unmixing = label(wrap=True)
        self._advice = label(wrap=True)
        self.accept_advice = QPushButton()
        self._advice_box = boxed(column(self._advice, row(self.accept_advice, None), spacing=4))
        self.setLayout(column(self._path, self.unmixing, self._advice_box, spacing=10))
        self._residuals: Mapping[int, float] = {}
        self.slider.valueChanged.connect(self.count_chosen)
        self.plot.scene().sigMouseClicked.connect(self._click)
        self.show_path({}, 0, "")
        self.show_unmixing("")
        self.show_advice("", "")

    def show_path(self, residuals: Mapping[int, float], automatic: int, reason: str) -> None:
        self._path.setVisible(bool(residuals))
        if residuals and residuals is not self._residuals:
            counts = sorted(residuals)
            with quietly(self.slider):
                self.slider.setRange(counts[0], counts[-1])
            self._fewest.setNum(counts[0])
            self._most.setNum(counts[-1])
            self._residuals = residuals
            self.curve.setData(counts, [self._height(count) for count in counts])
            self._automatic.setPos(automatic)
            self.reason.setText(reason)

    def show_count(self, on_path: int, shown: int) -> None:
        self.heading.setText(f"Materials: {shown}" + " (edited)" * (shown != on_path))
        with quietly(self.slider):
            self.slider.setValue(on_path)
        if on_path in self._residuals:
            self._current.setData([on_path], [self._height(on_path)])

    def show_unmixing(self, explanation: str) -> None:
        self.unmixing.setText(explanation)
        self.unmixing.setVisible(bool(explanation))

    def show_advice(self, advice: str, caption: str) -> None:
        self._advice.setText(advice)
        self.accept_advice.setText(caption)
        self._advice_box.setVisible(bool(advice))

    def _height(self, count: int) -> float:
        return max(self._residuals[count], 1e-4 * max(self._residuals.values()), 1e-30)

    def _click(self, event: Any) -> None:
        self.slider.setValue(int(np.round(self.plot.getViewBox().mapSceneToView(event.scenePos()).x())))
