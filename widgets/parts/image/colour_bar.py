"""A colour map with the values that it stands for."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from widgets.parts.image.colour_maps import colour_table, to_image
from widgets.parts.plots.canvas import ink

BAR_WIDTH, WIDE_BAR = 11, 28
TICKS = 5


class ColourBar(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.labels: list[str] = []
        self.set_scale("grey", np.array([0.0, 1.0]))

    def set_scale(
        self, colour_map: str, knots: NDArray[Any], dimming: tuple[str, float, NDArray[Any]] | None = None
    ) -> None:
        """`knots` are the values at evenly spaced colours.

        With `dimming`, they are wavelengths. It is the name of a second quantity, its highest value, and the
        brightness at even steps up to that.
        """
        colours = colour_table(colour_map)[:0:-1, None]
        if dimming:
            colours = (colours * np.column_stack([*[dimming[2]] * 3, np.ones(len(dimming[2]))])).astype(np.uint8)
        self._gradient, self._width = to_image(colours), WIDE_BAR if dimming else BAR_WIDTH
        self.captions = (f"{dimming[0]} →", f"0 to {dimming[1]:.2g}") if dimming else ()
        values = np.interp(np.linspace(0, 1, TICKS), np.linspace(0, 1, len(knots)), knots)
        decimals = max(2 - int(np.floor(np.log10(np.ptp(knots) or 1))), 0)
        self.labels = [
            f"{value:.{decimals}f}" if decimals < 6 and abs(value) < 1e6 else f"{value:.2e}" for value in values
        ]
        if dimming:
            self.labels = [f"{value:.0f} nm" for value in values]
        widest = max(map(self.fontMetrics().horizontalAdvance, [*self.labels, "0.000"]))
        self.setFixedWidth(self._width + 14 + widest)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        line = self.fontMetrics().height()
        bar = QRectF(4, line, self._width, self.height() - (2 + len(self.captions)) * line)
        with QPainter(self) as painter:
            painter.drawImage(bar, self._gradient)
            painter.setPen(ink(90))
            painter.drawRect(bar)
            painter.setPen(ink(220))
            for at, text in enumerate(self.captions):
                painter.drawText(QPointF(bar.left(), bar.bottom() + line * (at + 1.3)), text)
            for at, text in enumerate(self.labels):
                y = bar.bottom() - bar.height() * at / (TICKS - 1)
                painter.drawText(QRectF(bar.right() + 5, y - line / 2, 200, line), Qt.AlignmentFlag.AlignVCenter, text)
