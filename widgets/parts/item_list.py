"""A list of named, coloured things that can be selected, renamed and switched."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QEvent, QModelIndex, QPoint, Qt, Signal
from PySide6.QtGui import QIcon, QMouseEvent
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTreeWidget, QTreeWidgetItem

from widgets.parts.controls import icon, quietly, swatch, tooltip

SWATCH_WIDTH = 22
SWITCH_COLOURS = ("#999999", "#2b86d1")


@dataclass(frozen=True)
class Listed:
    id: int | str
    name: str
    colour: str
    switched: bool
    figures: tuple[str, ...]
    tip: str = ""


class ItemList(QTreeWidget):
    """Its columns are the name, the figures, and a switch. Each signal carries an id."""

    renamed = Signal(object, str)
    colour_wanted = Signal(object)
    toggled = Signal(object)
    hovered = Signal(object)

    def __init__(self, figures: dict[str, str], switch_icons: tuple[str, str], switch_tip: str) -> None:
        """`figures` explains each of those columns by its heading. `switch_icons` are for off and on."""
        super().__init__()
        self.listed: Sequence[Listed] = ()
        self._icons = [
            QIcon(icon(name, colour).pixmap(48)) for name, colour in zip(switch_icons, SWITCH_COLOURS, strict=True)
        ]
        self._switch_tip = tooltip(switch_tip)
        self.setHeaderLabels(["Name", *figures, ""])
        for column, explanation in enumerate(figures.values(), start=1):
            self.headerItem().setToolTip(column, tooltip(explanation))
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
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
        return [each.id for row, each in enumerate(self.listed) if self._item(row).isSelected()]

    def show_items(self, listed: Sequence[Listed]) -> None:
        if listed == self.listed:
            return
        selected, earlier, self.listed = self.selected_ids, self.listed, listed
        with quietly(self):
            while self.topLevelItemCount() > len(listed):
                self.takeTopLevelItem(self.topLevelItemCount() - 1)
            for row, each in enumerate(listed):
                if row >= len(earlier) or each != earlier[row]:
                    self._fill(self.topLevelItem(row) or QTreeWidgetItem(self), each)
                self._item(row).setSelected(each.id in selected)
        if self.selected_ids != selected:
            self.itemSelectionChanged.emit()

    def select(self, item_id: int | str | None) -> None:
        self.clearSelection()
        for row, each in enumerate(self.listed):
            if each.id == item_id:
                self.setCurrentItem(self._item(row))

    def start_renaming(self) -> None:
        if items := self.selectedItems():
            self.editItem(items[0], 0)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        index = self.indexAt(event.position().toPoint())
        if index.column() == 0 and event.position().x() < SWATCH_WIDTH:
            self.colour_wanted.emit(self.listed[index.row()].id)
        elif index.column() == 0:
            self.editItem(self._item(index.row()), 0)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        self.hovered.emit(self._id_at(event.position().toPoint()))

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self.hovered.emit(None)

    def _item(self, row: int) -> QTreeWidgetItem:
        item = self.topLevelItem(row)
        assert item is not None
        return item

    def _id_at(self, point: QPoint) -> int | str | None:
        index = self.indexAt(point)
        return self.listed[index.row()].id if index.isValid() else None

    def _fill(self, item: QTreeWidgetItem, listed: Listed) -> None:
        item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
        item.setText(0, listed.name)
        item.setIcon(0, swatch(listed.colour))
        item.setToolTip(0, tooltip(f"{listed.name}\n{listed.tip}Double-click the name or the colour to change it."))
        for column, text in enumerate(listed.figures, start=1):
            item.setText(column, text)
            item.setTextAlignment(column, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        item.setIcon(self.columnCount() - 1, self._icons[listed.switched])
        item.setToolTip(self.columnCount() - 1, self._switch_tip)

    def _click(self, index: QModelIndex) -> None:
        if index.column() == self.columnCount() - 1:
            self.toggled.emit(self.listed[index.row()].id)

    def _announce_name(self, item: QTreeWidgetItem) -> None:
        listed, name = self.listed[self.indexOfTopLevelItem(item)], " ".join(item.text(0).split())
        with quietly(self):
            item.setText(0, listed.name)
        if name and name != listed.name:
            self.renamed.emit(listed.id, name)
