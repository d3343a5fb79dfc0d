"""The classes of a map that has no fractions, each with its share and area."""

from collections.abc import Sequence

from PySide6.QtWidgets import QAbstractItemView, QWidget

from widgets.parts.controls import column, label
from widgets.parts.lists.item_list import ItemList, Listed

FIGURES = {
    "Share": "Its part of the pixels that have data. Once it is checked, it is corrected by the sample",
    "Range": "Where the true share lies, by the check",
    "Hectares": "Its share of the ground that has data",
}


class ClassAreasView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.list, self.standing = ItemList(FIGURES), label(muted=True, wrap=True)
        self.list.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.standing.setMargin(4)
        self.setLayout(column(self.list, self.standing, spacing=0))
        self.hide()

    def show_classes(self, items: Sequence[Listed], standing: str) -> None:
        self.list.show_items(items)
        self.standing.setText(standing)
