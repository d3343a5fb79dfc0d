"""Every method, in a list that can be searched."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QEvent, QItemSelectionModel, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QDialog, QLineEdit, QTreeWidget, QTreeWidgetItem, QWidget

from widgets.parts.controls import accept_or_cancel, column, label, tooltip

SELECT_ROW = QItemSelectionModel.SelectionFlag.ClearAndSelect | QItemSelectionModel.SelectionFlag.Rows


class Method(NamedTuple):
    name: str
    title: str
    task: str
    summary: str
    other_words: str
    """By which it may also be found."""


class MethodsDialog(QDialog):
    def __init__(self, parent: QWidget, methods: Sequence[Method]) -> None:
        super().__init__(parent)
        self.setWindowTitle("All methods")
        self.resize(1000, 600)
        self.search, self.tree = QLineEdit(placeholderText="Search, such as: shade, bands, N-FINDR"), QTreeWidget()
        self.tree.setColumnCount(2)
        self.tree.setHeaderHidden(True)
        self.tree.setColumnWidth(0, 240)
        self.tree.setItemsExpandable(False)
        self.tree.setRootIsDecorated(False)
        self._items: dict[Method, QTreeWidgetItem] = {}
        self._groups = {
            task: QTreeWidgetItem(self.tree, [task]) for task in dict.fromkeys(each.task for each in methods)
        }
        bold = self.font()
        bold.setBold(True)
        for group in self._groups.values():
            group.setFlags(Qt.ItemFlag.ItemIsEnabled)
            group.setFont(0, bold)
            group.setExpanded(True)
        for method in methods:
            self._items[method] = QTreeWidgetItem(self._groups[method.task], [method.title, method.summary])
            self._items[method].setToolTip(1, tooltip(method.summary))
        self._nothing = label("No method has all of those words.", muted=True)
        buttons, self.use = accept_or_cancel(self, "Use this")
        self.search.textChanged.connect(self._filter)
        self.search.installEventFilter(self)
        self.tree.itemSelectionChanged.connect(lambda: self.use.setEnabled(self.chosen is not None))
        self.tree.itemDoubleClicked.connect(self.use.click)
        self.setLayout(column(self.search, self.tree, self._nothing, buttons, margin=12, spacing=8))
        self._filter("")

    @property
    def chosen(self) -> str | None:
        return next(
            (each.name for each, item in self._items.items() if item.isSelected() and not item.isHidden()), None
        )

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            return QApplication.sendEvent(self.tree, event)
        return False

    def _filter(self, text: str) -> None:
        words = [_squeezed(word) for word in text.split()]
        found = [each for each in self._items if all(word in _squeezed(" ".join(each)) for word in words)]
        for method, item in self._items.items():
            item.setHidden(method not in found)
        for task, group in self._groups.items():
            group.setHidden(not any(each.task == task for each in found))
        if found:
            wanted = _squeezed(text)
            best = min(
                found, key=lambda each: (wanted not in map(_squeezed, each[:2]), wanted not in _squeezed(each.title))
            )
            self.tree.setCurrentItem(self._items[best], 0, SELECT_ROW)
        self._nothing.setVisible(not found)
        self.use.setEnabled(self.chosen is not None)


def _squeezed(text: str) -> str:
    return text.casefold().replace("-", "").strip()
