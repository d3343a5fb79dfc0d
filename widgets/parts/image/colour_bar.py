"""A colour map with the values that it stands for."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from widgets.parts.image.colour_maps import colour_table, to_image
from widgets.parts.plots.canvas import ink

BAR_WIDTH = 11
TICKS = 5


class ColourBar(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.labels: list[str] = []
        self.set_scale("grey", np.array([0.0, 1.0]))

    def set_scale(self, colour_map: str, knots: NDArray[Any]) -> None:
        """`knots` are the values at evenly spaced colours."""
        self._gradient = to_image(colour_table(colour_map)[:0:-1, None])
        values = np.interp(np.linspace(0, 1, TICKS), np.linspace(0, 1, len(knots)), knots)
        decimals = max(2 - int(np.floor(np.log10(np.ptp(knots) or 1))), 0)
        self.labels = [
            f"{value:.{decimals}f}" if decimals < 6 and abs(value) < 1e6 else f"{value:.2e}" for value in values
        ]
        widest = max(map(self.fontMetrics().horizontalAdvance, [*self.labels, "0.000"]))
        self.setFixedWidth(BAR_WIDTH + 14 + widest)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        line = self.fontMetrics().height()
        bar = QRectF(4, line, BAR_WIDTH, self.height() - 2 * line)
        with QPainter(self) as painter:
            painter.drawImage(bar, self._gradient)
            painter.setPen(ink(90))
            painter.drawRect(bar)
            painter.setPen(ink(220))
            for at, text in enumerate(self.labels):
                y = bar.bottom() - bar.height() * at / (TICKS - 1)
                painter.drawText(QRectF(bar.right() + 5, y - line / 2, 200, line), Qt.AlignmentFlag.AlignVCenter, text)
