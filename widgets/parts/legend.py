"""A one-line key to a plot, which covers none of it."""

from collections.abc import Sequence

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from widgets.parts.plots import ink

SAMPLE, GAP = 16, 10


class Legend(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.entries: Sequence[tuple[str, QPen]] = ()
        self.setFixedHeight(self.fontMetrics().height())

    def set_entries(self, entries: Sequence[tuple[str, QPen]]) -> None:
        if entries != self.entries:
            self.entries = entries
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        metrics, x, middle = self.fontMetrics(), 8.0, self.height() / 2
        room = self.width() - x - len(self.entries) * (SAMPLE + 4 + GAP)
        wanted = sum(metrics.horizontalAdvance(name) for name, _ in self.entries)
        with QPainter(self) as painter:
            for name, line in self.entries:
                text = (
                    name
                    if wanted <= room
                    else metrics.elidedText(name, Qt.TextElideMode.ElideRight, int(room / len(self.entries)))
                )
                painter.setPen(line)
                painter.drawLine(QLineF(x, middle, x + SAMPLE, middle))
                painter.setPen(ink())
                painter.drawText(
                    QRectF(x + SAMPLE + 4, 0, self.width(), self.height()), Qt.AlignmentFlag.AlignVCenter, text
                )
                x += SAMPLE + 4 + metrics.horizontalAdvance(text) + GAP
