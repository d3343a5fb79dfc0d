"""A list of named, coloured things that can be selected, renamed and switched."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from PySide6.QtCore import QEvent, QModelIndex, QPersistentModelIndex, QPoint, Qt, Signal
from PySide6.QtGui import QIcon, QMouseEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QLineEdit,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from widgets.parts.controls import column, icon, quietly, row, swatch, tooltip
from widgets.parts.panel import Hinted
from widgets.parts.wrapped_text import ICON_ROOM, WrappedNames

INDENTATION = 14
HOW_TO_CHANGE = "Double-click the name or the colour to change it."
SWITCH_COLOURS = ("#999999", "#2b86d1")


@dataclass(frozen=True)
class Listed:
    id: int | str
    name: str
    colour: str
    switched: bool
    figures: tuple[str, ...]
    highlighted: bool = False
    children: tuple[tuple[int, str], ...] = ()
    """The id and name of each row that is folded under it."""
    is_guess: bool = False
    """Then its name ends in a question mark, which editing drops."""
    is_faint: bool = False
    remark: str = ""


class _NameCell(WrappedNames):
    def setEditorData(self, editor: QWidget, index: QModelIndex | QPersistentModelIndex) -> None:
        """Qt refills an open editor whenever its row changes, which would undo what has been typed."""
        if not editor.property("filled"):
            super().setEditorData(editor, index)
            editor.setProperty("filled", True)
            font = index.data(Qt.ItemDataRole.FontRole)
            if isinstance(editor, QLineEdit) and font is not None and font.italic():
                editor.setText(editor.text().removesuffix("?"))


class ItemList(QTreeWidget):
    """Its columns are the name, the figures, and a switch. Each signal carries the id of a top-level row."""

    renamed = Signal(object, str)
    child_renamed = Signal(object, int, str)
    colour_wanted = Signal(object)
    toggled = Signal(object)
    hovered = Signal(object)

    def __init__(self, figures: dict[str, str], switch_icons: Sequence[str] = (), switch_tip: str = "") -> None:
        """`figures` explains each of those columns by its heading. `switch_icons` are for off and on.

        A list without them is only for reading. A column of figures is hidden while it is empty.
        """
        super().__init__()
        self.listed: Sequence[Listed] = ()
        self._icons = [_switch_icon(name, colour) for name, colour in zip(switch_icons, SWITCH_COLOURS, strict=False)]
        self._switch_tip = tooltip(switch_tip)
        self.setHeaderLabels(["Name", *figures, ""])
        for at, explanation in enumerate(figures.values(), start=1):
            self.headerItem().setToolTip(at, tooltip(explanation))
        self.setColumnHidden(len(figures) + 1, not switch_icons)
        _NameCell(self)
        self.setRootIsDecorated(False)
        self.setIndentation(INDENTATION)
        self.setMouseTracking(True)
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.header().setStretchLastSection(False)
        self.header().setMinimumSectionSize(20)
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.itemChanged.connect(self._announce_name)
        self.clicked.connect(self._click)

    @property
    def selected_ids(self) -> list[int | str]:
        return [each.id for at, each in enumerate(self.listed) if self._item(at).isSelected()]

    @property
    def selected_children(self) -> list[tuple[int | str, int]]:
        """Each as its parent's id and its own."""
        places = sorted(
            (self.indexOfTopLevelItem(parent), parent.indexOfChild(item))
            for item in self.selectedItems()
            if (parent := item.parent())
        )
        return [(self.listed[at].id, self.listed[at].children[place][0]) for at, place in places]

    def show_items(self, listed: Sequence[Listed]) -> None:
        if listed == self.listed:
            return
        selected, children = self.selected_ids, self.selected_children
        unfolded = [each.id for at, each in enumerate(self.listed) if each.children and self._item(at).isExpanded()]
        earlier, self.listed = self.listed, listed
        # With a layout pending, Qt does not measure the rows and columns again for each cell that changes.
        self.scheduleDelayedItemsLayout()
        with quietly(self):
            while self.topLevelItemCount() > len(listed):
                self.takeTopLevelItem(self.topLevelItemCount() - 1)
            for at, each in enumerate(listed):
                if at >= len(earlier) or each != earlier[at]:
                    self._fill(self.topLevelItem(at) or QTreeWidgetItem(self), each)
                if at >= len(earlier) or (each.children, each.colour) != (earlier[at].children, earlier[at].colour):
                    _fill_children(self._item(at), each)
                if (item := self._item(at)).isSelected() != (each.id in selected):
                    item.setSelected(each.id in selected)
                if each.children:
                    item.setExpanded(each.id in unfolded)
            for key, item in self._children().items() if children else ():
                item.setSelected(key in children)
        self.setRootIsDecorated(any(each.children for each in listed))
        for at in range(1, self.columnCount() - 1):
            self.setColumnHidden(at, not any(each.figures[at - 1] for each in listed))
        if (self.selected_ids, self.selected_children) != (selected, children):
            self.itemSelectionChanged.emit()

    def select(self, ids: Collection[int | str]) -> None:
        wanted = set(ids)
        with quietly(self):
            for at, each in enumerate(self.listed):
                if (item := self._item(at)).isSelected() != (each.id in wanted):
                    item.setSelected(each.id in wanted)

    def start_renaming(self) -> None:
        if items := self.selectedItems():
            self.editItem(items[0], 0)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        index = self.indexAt(event.position().toPoint())
        inset = event.position().x() - self.visualRect(index).left()
        if index.column() == 0 and 0 <= inset < ICON_ROOM:
            self.colour_wanted.emit(self._id_at(event.position().toPoint()))
        elif index.column() == 0 and inset > 0:
            self.editItem(self.itemFromIndex(index), 0)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        self.hovered.emit(self._id_at(event.position().toPoint()))

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self.hovered.emit(None)

    def _item(self, at: int) -> QTreeWidgetItem:
        item = self.topLevelItem(at)
        assert item is not None
        return item

    def _id_at(self, point: QPoint) -> int | str | None:
        index = self.indexAt(point)
        top = index.parent() if index.parent().isValid() else index
        return self.listed[top.row()].id if top.isValid() else None

    def _children(self) -> dict[tuple[int | str, int], QTreeWidgetItem]:
        return {
            (each.id, child_id): child
            for at, each in enumerate(self.listed)
            for place, (child_id, _) in enumerate(each.children)
            if (child := self._item(at).child(place))
        }

    def _fill(self, item: QTreeWidgetItem, listed: Listed) -> None:
        item.setText(0, listed.name)
        font = self.font()
        font.setBold(listed.highlighted)
        font.setItalic(listed.is_guess)
        item.setFont(0, font)
        item.setData(0, Qt.ItemDataRole.ForegroundRole, self.palette().placeholderText() if listed.is_faint else None)
        item.setIcon(0, swatch(listed.colour))
        for at, text in enumerate(listed.figures, start=1):
            item.setText(at, text)
            item.setToolTip(at, self.headerItem().toolTip(at))
            item.setTextAlignment(at, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        if self._icons:
            item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
            item.setToolTip(0, tooltip("\n".join(filter(None, (listed.name, listed.remark, HOW_TO_CHANGE)))))
            item.setIcon(self.columnCount() - 1, self._icons[listed.switched])
            item.setToolTip(self.columnCount() - 1, self._switch_tip)

    def _click(self, index: QModelIndex) -> None:
        if index.column() == self.columnCount() - 1 and not index.parent().isValid():
            self.toggled.emit(self.listed[index.row()].id)

    def _announce_name(self, item: QTreeWidgetItem) -> None:
        parent, name = item.parent(), " ".join(item.text(0).split())
        listed = self.listed[self.indexOfTopLevelItem(parent or item)]
        child_id, old = listed.children[parent.indexOfChild(item)] if parent else (None, listed.name)
        with quietly(self):
            item.setText(0, old)
        if name and name != old:
            if parent:
                self.child_renamed.emit(listed.id, child_id, name)
            else:
                self.renamed.emit(listed.id, name)


def _fill_children(item: QTreeWidgetItem, listed: Listed) -> None:
    while item.childCount() > len(listed.children):
        item.takeChild(item.childCount() - 1)
    # New rows are filled before they join the tree, which would otherwise hear of every change.
    new = [QTreeWidgetItem() for _ in range(len(listed.children) - item.childCount())]
    children = [*filter(None, map(item.child, range(item.childCount()))), *new]
    flags, mark = item.flags(), swatch(listed.colour, small=True)
    for child, (_, name) in zip(children, listed.children, strict=True):
        child.setFlags(flags)
        child.setText(0, name)
        child.setIcon(0, mark)
        child.setToolTip(0, tooltip(f"{name}\nDouble-click the name to change it."))
    item.addChildren(new)
    for child in new:
        child.setFirstColumnSpanned(True)


def _switch_icon(name: str, colour: str) -> QIcon:
    """Drawn once, since a font icon is drawn anew by Python for every row."""
    made = QIcon(icon(name, colour).pixmap(48))
    made.addPixmap(icon(name, "white").pixmap(48), QIcon.Mode.Selected)
    return made


class ListPanel(QWidget):
    """A list over a row of buttons."""

    def __init__(self, listing: ItemList, hint: str) -> None:
        super().__init__()
        self.list, self._body, self.buttons = listing, Hinted(listing, hint), row(spacing=0)
        self._column = column(self._body, self.buttons, spacing=1)
        self.setLayout(self._column)

    @property
    def listed(self) -> Sequence[Listed]:
        return self.list.listed

    def show_items(self, items: Sequence[Listed]) -> None:
        self.list.show_items(items)
        self._body.set_filled(bool(items))

    def add_above_buttons(self, widget: QWidget) -> None:
        self._column.insertWidget(1, widget)

    def add_buttons(self, *buttons: QWidget) -> None:
        for button in buttons:
            self.buttons.addWidget(button)
        self.buttons.addStretch()
