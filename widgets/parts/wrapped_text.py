"""Text that goes on to further lines, and is never cut."""

from functools import lru_cache
from math import ceil

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QPointF, QSize
from PySide6.QtGui import QFont, QFontMetrics, QPainter, QPalette, QTextLayout, QTextOption
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem, QTreeWidget

ICON_ROOM, TEXT_MARGIN, ROW_PADDING = 22, 3, 8
Index = QModelIndex | QPersistentModelIndex


def wrapped(text: str, font: QFont, width: float) -> QTextLayout:
    """Lay text out within a width. It breaks between words, or else inside one that is too long."""
    layout, option, spacing = QTextLayout(text, font), QTextOption(), QFontMetrics(font).lineSpacing()
    option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
    layout.setTextOption(option)
    layout.beginLayout()
    while (line := layout.createLine()).isValid():
        line.setLineWidth(width)
        line.setPosition(QPointF(0, spacing * line.lineNumber()))
    layout.endLayout()
    return layout


class WrappedNames(QStyledItemDelegate):
    """Draws the first column of a tree, whose rows grow to hold their text."""

    def __init__(self, tree: QTreeWidget) -> None:
        super().__init__(tree)
        self._tree, self._size = tree, lru_cache(4096)(self._measure)
        tree.setItemDelegateForColumn(0, self)
        tree.header().sectionResized.connect(lambda: tree.scheduleDelayedItemsLayout())

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return self._size(index.data() or "", self._room(index))

    def _measure(self, text: str, room: int) -> QSize:
        font = self._tree.font()
        font.setBold(True)  # as under the cursor, which must not move the rows
        return QSize(ICON_ROOM, ceil(wrapped(text, font, room).boundingRect().height()) + ROW_PADDING)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        look = QStyleOptionViewItem(option)
        self.initStyleOption(look, index)
        layout, look.text = wrapped(look.text, look.font, self._room(index)), ""
        self._tree.style().drawControl(QStyle.ControlElement.CE_ItemViewItem, look, painter, self._tree)
        is_selected = look.state & QStyle.StateFlag.State_Selected
        painter.setPen(
            look.palette.color(QPalette.ColorRole.HighlightedText if is_selected else QPalette.ColorRole.Text)
        )
        top = look.rect.top() + (look.rect.height() - layout.boundingRect().height()) / 2
        layout.draw(painter, QPointF(look.rect.left() + ICON_ROOM + TEXT_MARGIN, top))

    def _room(self, index: Index) -> int:
        tree, depth, above = self._tree, int(self._tree.rootIsDecorated()), index.parent()
        is_spanned = tree.isFirstColumnSpanned(index.row(), above)
        while above.isValid():
            depth, above = depth + 1, above.parent()
        width = tree.viewport().width() if is_spanned else tree.columnWidth(0)
        return max(width - depth * tree.indentation() - ICON_ROOM - 2 * TEXT_MARGIN, ICON_ROOM)
