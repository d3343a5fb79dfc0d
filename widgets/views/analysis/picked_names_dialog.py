"""Asks for one of several named things, or for groups of them."""

from collections.abc import Sequence

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLineEdit, QListWidget, QListWidgetItem, QPushButton, QWidget

from widgets.parts.controls import column, label, row, swatch

Named = Sequence[tuple[str, str]]
"""Names and colours."""
MOST_WITHOUT_SEARCH = 12


class PickDialog(QDialog):
    hint = "Choose one."

    def __init__(self, parent: QWidget, title: str, named: Named, groups: Sequence[Sequence[int]]) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.resize(380, 380)
        self.list, self.search = QListWidget(), QLineEdit()
        self.list.setAccessibleName(title)
        self.search.setPlaceholderText("Search")
        self.search.textChanged.connect(self._filter)
        self._named = named
        self._buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)
        self._footer = row(None, self._buttons)
        self.setLayout(column(label(self.hint, wrap=True), self.search, self.list, self._footer, margin=12))
        self.search.setVisible(len(named) > MOST_WITHOUT_SEARCH)
        self._show_rows([[place] for place in range(len(named))])
        self._begin(groups)

    @property
    def groups(self) -> list[list[int]]:
        return self._selected()

    def _begin(self, groups: Sequence[Sequence[int]]) -> None:
        self.list.setCurrentRow(groups[0][0] if groups else 0)
        self.list.itemDoubleClicked.connect(self.accept)

    def _show_rows(self, rows: list[list[int]]) -> None:
        self.list.clear()
        self._rows = sorted(map(sorted, rows))
        for places in self._rows:
            text = " + ".join(self._named[place][0] for place in places)
            QListWidgetItem(swatch(self._named[places[0]][1]), text, self.list)
        self._filter()

    def _selected(self) -> list[list[int]]:
        return [self._rows[self.list.row(item)] for item in self.list.selectedItems()]

    def _filter(self) -> None:
        wanted = self.search.text().casefold()
        for item in map(self.list.item, range(self.list.count())):
            item.setHidden(wanted not in item.text().casefold())


class GroupDialog(PickDialog):
    hint = "Click those that belong together, then Join."

    @property
    def groups(self) -> list[list[int]]:
        return [places for places in self._rows if len(places) > 1]

    def _begin(self, groups: Sequence[Sequence[int]]) -> None:
        self.list.setSelectionMode(QListWidget.SelectionMode.MultiSelection)
        self._join, self._part = QPushButton("&Join"), QPushButton("&Separate")
        for at, button in enumerate((self._join, self._part)):
            button.setAutoDefault(False)
            self._footer.insertWidget(at, button)
        self._join.clicked.connect(lambda: self._merge([place for each in self._selected() for place in each]))
        self._part.clicked.connect(self._separate)
        self.list.itemSelectionChanged.connect(self._enable)
        for group in groups:
            self._merge(group)
        self._enable()

    def accept(self) -> None:
        """Those that are marked but not yet joined were meant to be."""
        if not self._part.isEnabled():
            self._join.click()
        super().accept()

    def _merge(self, places: Sequence[int]) -> None:
        joined = [place for each in self._rows if set(each) & set(places) for place in each]
        self._show_rows([joined, *(each for each in self._rows if each[0] not in joined)])

    def _separate(self) -> None:
        chosen = self._selected()
        alone = [[place] for each in chosen for place in each]
        self._show_rows([*alone, *(each for each in self._rows if each not in chosen)])

    def _enable(self) -> None:
        chosen = self._selected()
        self._join.setEnabled(len(chosen) > 1)
        self._part.setEnabled(any(len(each) > 1 for each in chosen))
