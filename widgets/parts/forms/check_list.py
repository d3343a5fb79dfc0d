"""A button that drops down a list to tick."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QMenu, QToolButton, QWidgetAction

from widgets.parts.controls import icon, quietly, tooltip


class CheckButton(QToolButton):
    changed = Signal()

    def __init__(self, icon_name: str, tip: str, fewest: int) -> None:
        super().__init__()
        self.setIcon(icon(icon_name))
        self.setToolTip(tooltip(tip))
        self.setAccessibleName(tip)
        self.setAutoRaise(True)
        self.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.list, self._fewest = QListWidget(), fewest
        self.list.setFixedSize(190, 280)
        holder = QWidgetAction(self)
        holder.setDefaultWidget(self.list)
        self.setMenu(QMenu(self))
        self.menu().addAction(holder)
        self.list.itemChanged.connect(self._tick)

    @property
    def ticked(self) -> list[int]:
        return [row for row in range(self.list.count()) if self.list.item(row).checkState() == Qt.CheckState.Checked]

    def set_items(self, labels: Sequence[str], ticked: Sequence[int]) -> None:
        with quietly(self.list):
            self.list.clear()
            for row, text in enumerate(labels):
                QListWidgetItem(text, self.list).setCheckState(
                    Qt.CheckState.Checked if row in ticked else Qt.CheckState.Unchecked
                )

    def _tick(self, item: QListWidgetItem) -> None:
        if len(self.ticked) >= self._fewest:
            self.changed.emit()
            return
        with quietly(self.list):
            item.setCheckState(Qt.CheckState.Checked)
