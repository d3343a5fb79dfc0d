"""Picks a range of values on a histogram."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from widgets.parts.controls import column, label, quietly, row
from widgets.parts.forms.setting_fields import NumberBox
from widgets.parts.plots.canvas import Plot, accent, ink, pen


class ThresholdDialog(QDialog):
    range_changed = Signal()

    def __init__(
        self, parent: QWidget, of_what: str, edges: NDArray[Any], counts: NDArray[Any], start: tuple[float, float]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Threshold")
        self.resize(400, 290)
        plot = Plot(y_label="Pixels")
        plot.getAxis("left").setTicks([])
        plot.setMouseEnabled(True, False)
        plot.plot(edges, np.sqrt(counts), stepMode="center", fillLevel=0, brush=ink(90), pen=None)
        shade = accent()
        shade.setAlpha(50)
        self.region = pg.LinearRegionItem(start, brush=shade, pen=pen(accent(), 2))
        plot.addItem(self.region)
        self.low, self.high, self.covered = NumberBox(-1e30, 1e30), NumberBox(-1e30, 1e30), label()
        self._digits = max(3 - int(np.floor(np.log10(np.ptp(edges) or 1))), 0)
        self._follow_region()
        for box in (self.low, self.high):
            box.setFixedWidth(100)
            box.valueChanged.connect(self._follow_boxes)
        self.region.sigRegionChanged.connect(self._follow_region)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.wanted = "roi"
        for wanted, caption in (("roi", "Make ROI"), ("keep", "Keep only these"), ("mask", "Mask these")):
            button = buttons.addButton(caption, QDialogButtonBox.ButtonRole.ActionRole)
            button.setDefault(wanted == "roi")
            button.clicked.connect(lambda _=False, wanted=wanted: self._finish(wanted))
        buttons.rejected.connect(self.reject)
        limits = row(label("From"), self.low, label("to"), self.high, None, self.covered)
        self.setLayout(
            column(label(f"Drag the edges to choose values of {of_what}.", wrap=True), plot, limits, buttons, margin=12)
        )

    def _finish(self, wanted: str) -> None:
        self.wanted = wanted
        self.accept()

    def _follow_region(self) -> None:
        unit = 10.0**-self._digits
        low, high = self.region.getRegion()
        with quietly(self.low, self.high):
            self.low.setValue(np.floor(low / unit) * unit)
            self.high.setValue(np.ceil(high / unit) * unit)
        self.range_changed.emit()

    def _follow_boxes(self) -> None:
        with quietly(self.region):
            self.region.setRegion((self.low.value(), self.high.value()))
        self.range_changed.emit()
