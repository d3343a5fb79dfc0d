"""A read-only table of text, which stays quick with thousands of rows."""

from collections.abc import Sequence
from math import inf
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

Index = QModelIndex | QPersistentModelIndex
MOST_COLUMNS_TO_STRETCH = 4
ROOT = QModelIndex()
# Looked up once, since a view asks about every role of every cell.
TEXT, ALIGNMENT = int(Qt.ItemDataRole.DisplayRole), int(Qt.ItemDataRole.TextAlignmentRole)
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class _Cells(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.headings: Sequence[str] = ()
        self.rows: Sequence[Sequence[str]] = ()
        self.values: Sequence[Sequence[Any]] = ()
        self.order: Sequence[int] = ()
        """The rows as they are shown."""

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        def key(row: int) -> tuple[bool, Any]:
            value = self.values[row][column]
            return isinstance(value, str), value if value is not None and value == value else -inf

        self.beginResetModel()
        self.order = range(len(self.rows))
        if self.values and 0 <= column < len(self.headings):
            self.order = sorted(self.order, key=key, reverse=order == Qt.SortOrder.DescendingOrder)
        self.endResetModel()

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self.headings)

    def data(self, index: Index, role: int = TEXT) -> Any:
        if role == TEXT:
            return self.rows[self.order[index.row()]][index.column()]
        return RIGHT if role == ALIGNMENT and index.column() else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = TEXT) -> Any:
        wanted = role == TEXT and orientation == Qt.Orientation.Horizontal
        return self.headings[section] if wanted and section < len(self.headings) else None


class TextTable(QTableView):
    def __init__(self, *, stretch_first: bool = False) -> None:
        super().__init__()
        self.cells = _Cells()
        self.setModel(self.cells)
        self._stretch_first = stretch_first
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.horizontalHeader().setResizeContentsPrecision(40)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setMinimumSectionSize(40)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)

    def show_rows(
        self, headings: Sequence[str], rows: Sequence[Sequence[str]], values: Sequence[Sequence[Any]] = ()
    ) -> None:
        """With the `values` behind the text, a click on a heading sorts by them."""
        self.cells.beginResetModel()
        self.cells.headings, self.cells.rows, self.cells.values, self.cells.order = (
            headings,
            rows,
            values,
            range(len(rows)),
        )
        self.cells.endResetModel()
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(bool(values))
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        self.resizeColumnsToContents()
        if self._stretch_first and 0 < len(headings) <= MOST_COLUMNS_TO_STRETCH:
            self.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
