"""A result's own plots and tables, one at a time."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol, runtime_checkable

from PySide6.QtCore import QModelIndex, Signal

from widgets.parts.controls import boxed, choice, column, fill
from widgets.parts.lists.text_table import TextTable
from widgets.parts.panel import Hinted
from widgets.parts.plots.chart import Chart, Charted


@runtime_checkable
class Tabulated(Protocol):
    @property
    def headings(self) -> Sequence[str]: ...
    @property
    def text_rows(self) -> Sequence[Sequence[str]]: ...
    @property
    def rows(self) -> Sequence[Sequence[Any]]: ...


class DetailsView(Hinted):
    part_changed = Signal()
    row_chosen = Signal(object, int)
    """A table, and the place of the row in it before any sorting."""

    def __init__(self) -> None:
        self.chooser, self.table = choice({}, "The plot or table to show", letters=10), TextTable(stretch_first=True)
        self.chart = Chart()
        content = column(self.chooser, self.table, self.chart, margin=4, spacing=2)
        content.setStretchFactor(self.chart, 1)
        super().__init__(boxed(content), "A method's own plots and tables appear here.")
        self.parts: Mapping[str, Charted | Tabulated] = {}
        self.chooser.currentIndexChanged.connect(self._draw)
        self.table.selectionModel().currentRowChanged.connect(self._choose_row)

    @property
    def part(self) -> Charted | Tabulated | None:
        return self.parts.get(self.chooser.currentData())

    def show_parts(self, parts: Mapping[str, Charted | Tabulated]) -> None:
        """By title."""
        self.parts = parts
        fill(self.chooser, {title: title for title in parts})
        self.set_filled(bool(parts))
        self._draw()

    def _choose_row(self, index: QModelIndex) -> None:
        if index.isValid():
            self.row_chosen.emit(self.part, self.table.cells.order[index.row()])

    def _draw(self) -> None:
        part = self.part
        self.part_changed.emit()
        self.table.setVisible(isinstance(part, Tabulated))
        if isinstance(part, Tabulated):
            self.table.show_rows(part.headings, part.text_rows, part.rows)
        elif part is not None:
            self.chart.show_chart(part)
        self.chart.setVisible(not isinstance(part, Tabulated))
