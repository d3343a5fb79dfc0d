"""Each ROI's cover, as a table that can be exported."""

from collections.abc import Sequence

from PySide6.QtWidgets import QPushButton

from widgets.parts.controls import boxed, column, label, row, tooltip
from widgets.parts.lists.grouped_table import GroupedTable, Rows
from widgets.parts.panel import Hinted


class RoiTableView(Hinted):
    def __init__(self) -> None:
        self.table, self.export = GroupedTable(), QPushButton("Export as CSV…")
        self.standing = label(wrap=True, muted=True)
        self.standing.setToolTip(
            tooltip("A check speaks only for the whole map. If it found a bias, these ranges allow for it.")
        )
        footer = row(self.standing, self.export)
        footer.setStretch(0, 1)
        super().__init__(
            boxed(column(self.table, footer, margin=4, spacing=4)),
            "Draw ROIs to see how much of each material they hold.",
        )

    def show_groups(self, headings: Sequence[str], groups: Sequence[Rows]) -> None:
        """Each group is an ROI's row, and then one for each material."""
        self.table.show_groups(headings, groups)
        self.set_filled(bool(groups))
