"""A narrow table of rows in groups, whose names wrap and are never cut."""

from collections.abc import Sequence

from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter, QPalette, QResizeEvent, QShowEvent, QTextLayout
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem

from widgets.parts.lists.text_table import Index, TextTable
from widgets.parts.wrapped_text import ROW_PADDING, TEXT_MARGIN, wrapped

INDENT = 10
Rows = Sequence[Sequence[str]]


class _NameCell(QStyledItemDelegate):
    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        table, role = self.parent(), QPalette.ColorRole
        assert isinstance(table, GroupedTable)
        table.style().drawControl(QStyle.ControlElement.CE_ItemViewItem, option, painter, table)
        is_selected = option.state & QStyle.StateFlag.State_Selected
        painter.setPen(option.palette.color(role.HighlightedText if is_selected else role.Text))
        layout, indent = table.name_at(index.row())
        layout.draw(painter, QPointF(option.rect.left() + indent, option.rect.top() + ROW_PADDING / 2))


class GroupedTable(TextTable):
    def __init__(self) -> None:
        super().__init__(stretch_first=True)
        self._members: set[int] = set()
        """The rows that stand under the first of a group."""
        self.setItemDelegateForColumn(0, _NameCell(self))
        self.verticalScrollBar().valueChanged.connect(self._fit_rows)
        self.horizontalHeader().sectionResized.connect(self._fit_rows)

    def show_groups(self, headings: Sequence[str], groups: Sequence[Rows]) -> None:
        self._members = set()
        rows, scrolled = list[Sequence[str]](), self.verticalScrollBar().value()
        for group in groups:
            self._members.update(range(len(rows) + 1, len(rows) + len(group)))
            rows += group
        self.show_rows(headings, rows)
        # A table measures only its first rows, and would cut a longer figure further down.
        for at in range(1, len(headings)):
            longest = max((row[at] for row in rows), key=len, default="")
            width = self.fontMetrics().horizontalAdvance(longest) + 4 * TEXT_MARGIN
            self.setColumnWidth(at, max(width, self.columnWidth(at)))
        self.verticalScrollBar().setValue(scrolled)
        self._fit_rows()

    def name_at(self, row: int) -> tuple[QTextLayout, int]:
        """Lay out a row's name, and give its indent."""
        font, indent = self.font(), TEXT_MARGIN + INDENT * (row in self._members)
        font.setBold(row + 1 in self._members and row not in self._members)
        return wrapped(self.cells.rows[row][0], font, self.columnWidth(0) - indent - TEXT_MARGIN), indent

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_rows()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._fit_rows()

    def _fit_rows(self) -> None:
        """Only those in sight, since there may be thousands."""
        first, most = max(self.rowAt(0), 0), self.height() // self.verticalHeader().defaultSectionSize() + 1
        for row in range(first, min(first + most, len(self.cells.rows))) if self.isVisible() else ():
            self.setRowHeight(row, round(self.name_at(row)[0].boundingRect().height()) + ROW_PADDING)
