"""Each ROI's cover, as a table that can be exported."""

from collections.abc import Sequence

from PySide6.QtWidgets import QPushButton

from widgets.parts.controls import boxed, column, label, row, tooltip
from widgets.parts.lists.text_table import TextTable
from widgets.parts.panel import Hinted


class RoiTableView(Hinted):
    def __init__(self, hint: str) -> None:
        self.table, self.export = TextTable(), QPushButton("Export as CSV…")
        self.standing = label(muted=True)
        self.standing.setToolTip(
            tooltip("A check speaks only for the whole map. If it found a bias, these ranges allow for it.")
        )
        super().__init__(boxed(column(self.table, row(self.standing, None, self.export), margin=4, spacing=4)), hint)

    def show_rows(self, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        self.table.show_rows(headings, rows)
        self.set_filled(bool(rows))
