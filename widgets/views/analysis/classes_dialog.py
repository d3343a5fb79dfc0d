"""Shows a library's spectra under their classes, for the analyst to regroup."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QHeaderView, QPushButton, QTreeWidget, QTreeWidgetItem, QWidget

from widgets.parts.controls import choice, column, fill, label, row, select

LEFT_OUT = "Left out"
PLACES = Qt.ItemDataRole.UserRole


class ClassesDialog(QDialog):
    def __init__(
        self,
        parent: QWidget,
        names: Sequence[str],
        sortings: Mapping[str, tuple[str, Sequence[str]]],
        chosen: str,
        classes: Sequence[str],
    ) -> None:
        """Each sorting is a title and a class for each spectrum. An empty class leaves a spectrum out."""
        super().__init__(parent)
        self.setWindowTitle("The library's classes")
        self.resize(480, 520)
        self._names, self._sortings, self.classes = names, sortings, list(classes)
        self.sorting = choice({key: title for key, (title, _) in sortings.items()}, "What the classes are read from")
        select(self.sorting, chosen)
        self.tree = QTreeWidget()
        self.tree.setAccessibleName("Classes and their spectra")
        self.tree.setHeaderLabels(["Class", "Spectra"])
        self.tree.header().setStretchLastSection(False)
        self.tree.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.tree.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        self.target = choice({}, "A class of the list, or the name of a new one", letters=12)
        self.target.setEditable(True)
        self._move, self._leave_out = QPushButton("&Move to"), QPushButton("&Leave out")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        for button in (self._move, self._leave_out):
            button.setAutoDefault(False)
        heading, moving = (
            row(label("Classes from"), self.sorting, spacing=8),
            row(self._move, self.target, self._leave_out),
        )
        heading.setStretch(1, 1)
        moving.setStretch(1, 1)
        hint = label(
            "Select classes or spectra, and move them to a class. Type a name to make a new one.", wrap=True, muted=True
        )
        self.setLayout(column(heading, self.tree, hint, moving, buttons, margin=12, spacing=8))
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.sorting.currentIndexChanged.connect(self._sort_anew)
        self.tree.itemSelectionChanged.connect(self._enable)
        self.target.editTextChanged.connect(self._enable)
        self._move.clicked.connect(lambda: self._assign(" ".join(self.target.currentText().split())))
        self._leave_out.clicked.connect(lambda: self._assign(""))
        self._list()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter after a class's name means to move there, not to close."""
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.focusWidget() is self.target:
            self._move.click()
        else:
            super().keyPressEvent(event)

    def _sort_anew(self) -> None:
        self.classes = list(self._sortings[self.sorting.currentData()][1])
        self._list()

    def _assign(self, name: str) -> None:
        name = next((each for each in self.classes if each.casefold() == name.casefold()), name)
        for place in {place for item in self.tree.selectedItems() for place in item.data(0, PLACES)}:
            self.classes[place] = name
        self._list()

    def _list(self) -> None:
        tops = filter(None, map(self.tree.topLevelItem, range(self.tree.topLevelItemCount())))
        opened, members = {top.text(0) for top in tops if top.isExpanded()}, dict[str, list[int]]()
        for place, name in enumerate(self.classes):
            members.setdefault(name, []).append(place)
        self.tree.clear()
        for name in sorted(members, key=lambda each: not each):
            top = QTreeWidgetItem(self.tree, [name or LEFT_OUT, str(len(members[name]))])
            top.setData(0, PLACES, members[name])
            font = top.font(0)
            font.setBold(bool(name))
            font.setItalic(not name)
            top.setFont(0, font)
            for place in members[name]:
                QTreeWidgetItem(top, [self._names[place]]).setData(0, PLACES, [place])
            top.setExpanded(top.text(0) in opened)
        fill(self.target, {name: name for name in members if name})
        self._enable()

    def _enable(self) -> None:
        self._leave_out.setEnabled(bool(self.tree.selectedItems()))
        self._move.setEnabled(bool(self.tree.selectedItems() and self.target.currentText().strip()))
