"""A key to a plot or map, which covers none of it."""

from collections.abc import Sequence

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QWidget

from widgets.parts.plots.canvas import GREY, ink, pen

SAMPLE, GAP, MARGIN = 14, 10, 8
THICKEST_LINE = 4
"""Anything thicker is a swatch, whose rim shows it against any background."""


class Legend(QWidget):
    def __init__(self, most_lines: int = 4) -> None:
        super().__init__()
        self._most_lines = most_lines
        self.entries: Sequence[tuple[str, QPen]] = ()
        self._placed: list[tuple[str, QPen, float, float]] = []
        self._arrange()

    def set_entries(self, entries: Sequence[tuple[str, QPen]]) -> None:
        if entries != self.entries:
            self.entries = entries
            self._arrange()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def paintEvent(self, event: QPaintEvent) -> None:
        line = self.fontMetrics().height()
        with QPainter(self) as painter:
            for text, sample, x, y in self._placed:
                if sample.width() > THICKEST_LINE:
                    painter.setPen(pen(GREY, sample.width() + 2))
                    painter.drawLine(QLineF(x - 1, y + line / 2, x + SAMPLE + 1, y + line / 2))
                painter.setPen(sample)
                painter.drawLine(QLineF(x, y + line / 2, x + SAMPLE, y + line / 2))
                painter.setPen(ink())
                painter.drawText(QRectF(x + SAMPLE + 4, y, self.width(), line), Qt.AlignmentFlag.AlignVCenter, text)

    def _arrange(self) -> None:
        metrics, x, y = self.fontMetrics(), MARGIN, 0
        self._placed = []
        for text, sample in self.entries:
            width = SAMPLE + 4 + metrics.horizontalAdvance(text)
            if x > MARGIN and x + width > self.width():
                x, y = MARGIN, y + metrics.height()
            self._placed.append((text, sample, x, y))
            x += width + GAP
        self.setFixedHeight(min(y + metrics.height(), self._most_lines * metrics.height()))
        self.update()
