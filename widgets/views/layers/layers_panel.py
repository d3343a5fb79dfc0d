"""The open scenes, their results, and the layers of each."""

import textwrap
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QSizePolicy, QTreeWidget, QTreeWidgetItem

from widgets.parts.controls import boxed, column, icon, label, quietly, tooltip
from widgets.parts.panel import Hinted
from widgets.parts.wrapped_text import WrappedNames

LONGEST_SUMMARY = 66


@dataclass(frozen=True)
class Entry:
    key: Hashable
    text: str
    icon: str
    tip: str = ""
    children: Sequence["Entry"] = ()


class LayersPanel(Hinted):
    chosen = Signal(object)

    def __init__(self) -> None:
        self.tree = QTreeWidget()
        self.summary = label(muted=True, wrap=True)
        self.summary.setMargin(4)
        self.summary.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Maximum)
        super().__init__(boxed(column(self.tree, self.summary, spacing=0)), "Scenes and their results are listed here.")
        self.tree.setHeaderHidden(True)
        self.tree.setIndentation(12)
        self.tree.setItemsExpandable(False)
        self.tree.setRootIsDecorated(False)
        WrappedNames(self.tree)
        self.tree.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.items: dict[Hashable, QTreeWidgetItem] = {}
        self._entries: Sequence[Entry] = ()
        # Queued, because choosing an entry rebuilds the tree, and the click is still being handled.
        self.tree.currentItemChanged.connect(self._announce, Qt.ConnectionType.QueuedConnection)

    def show_entries(self, entries: Sequence[Entry], current: Hashable) -> None:
        with quietly(self.tree):
            if entries != self._entries:
                self._entries, self.items = entries, {}
                self.tree.clear()
                self._add(self.tree.invisibleRootItem(), entries)
                self.tree.expandAll()
            if current in self.items:
                self.tree.setCurrentItem(self.items[current])
        self.set_filled(bool(entries))

    def summarise(self, text: str, tip: str) -> None:
        self.summary.setText(textwrap.shorten(text, LONGEST_SUMMARY, placeholder="…"))
        self.summary.setToolTip(tooltip(tip))

    def _add(self, parent: QTreeWidgetItem, entries: Sequence[Entry]) -> None:
        for entry in entries:
            item = self.items[entry.key] = QTreeWidgetItem(parent, [entry.text])
            item.setIcon(0, icon(entry.icon))
            item.setToolTip(0, tooltip(entry.tip))
            self._add(item, entry.children)

    def _announce(self) -> None:
        for key, item in self.items.items():
            if item is self.tree.currentItem():
                self.chosen.emit(key)
                return
