"""A key to a plot or map, which covers none of it."""

from collections.abc import Sequence

from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen, QResizeEvent, QTextLayout
from PySide6.QtWidgets import QWidget

from widgets.parts.controls import tooltip
from widgets.parts.plots.canvas import GREY, ink, pen, screen_scale
from widgets.parts.wrapped_text import wrapped

SAMPLE, GAP, MARGIN = 14, 10, 8
THICKEST_LINE = 4
"""Anything thicker is a swatch, whose rim shows it against any background."""


class Legend(QWidget):
    def __init__(self, most_lines: int = 4) -> None:
        super().__init__()
        self._most_lines = most_lines
        self.entries: Sequence[tuple[str, QPen]] = ()
        self._placed: list[tuple[QTextLayout, QPen, float, float]] = []
        self._arrange()

    def set_entries(self, entries: Sequence[tuple[str, QPen]]) -> None:
        if entries != self.entries:
            self.entries = entries
            self._arrange()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def paintEvent(self, event: QPaintEvent) -> None:
        line = self.fontMetrics().lineSpacing()
        with QPainter(self) as painter:
            for text, sample, x, y in self._placed:
                if (width := sample.widthF() / screen_scale()) > THICKEST_LINE:
                    painter.setPen(pen(GREY, width + 2))
                    painter.drawLine(QLineF(x - 1, y + line / 2, x + SAMPLE + 1, y + line / 2))
                painter.setPen(sample)
                painter.drawLine(QLineF(x, y + line / 2, x + SAMPLE, y + line / 2))
                painter.setPen(ink())
                text.draw(painter, QPointF(x + SAMPLE + 4, y))

    def _arrange(self) -> None:
        """Entries that would pass the last line are counted there, and named in the tooltip."""
        line, count = self.fontMetrics().lineSpacing(), len(self.entries)
        height = self._place(self.entries)
        while height > self._most_lines * line and count > 1:
            count = min(count - 1, sum(y < self._most_lines * line for *_, y in self._placed))
            more = (f"and {len(self.entries) - count} more", QPen(Qt.PenStyle.NoPen))
            height = self._place([*self.entries[:count], more])
        self.setToolTip(tooltip(", ".join(name for name, _ in self.entries[count:])))
        self.setFixedHeight(height)
        self.update()

    def _place(self, entries: Sequence[tuple[str, QPen]]) -> int:
        """Return the height that they take. A name that is wider than the legend goes on to further lines."""
        metrics, x, y = self.fontMetrics(), MARGIN, 0
        self._placed, bottom = [], metrics.lineSpacing()
        for name, sample in entries:
            width = SAMPLE + 4 + metrics.horizontalAdvance(name)
            if x > MARGIN and x + width > self.width():
                x, y = MARGIN, bottom
            text = wrapped(name, self.font(), self.width() - MARGIN - SAMPLE - 3)
            self._placed.append((text, sample, x, y))
            x, bottom = x + width + GAP, max(bottom, y + text.lineCount() * metrics.lineSpacing())
        return bottom
