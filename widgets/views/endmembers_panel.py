"""The list of endmembers."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from widgets.parts.controls import swatch
from widgets.parts.panel import Hinted


@dataclass(frozen=True)
class Listed:
    id: int
    name: str
    colour: str
    share: float | None = None


class EndmembersPanel(Hinted):
    def __init__(self) -> None:
        self.tree = QTreeWidget()
        super().__init__(self.tree, "Press Run to find the scene's materials.")
        self.tree.setHeaderLabels(["Name", "Share"])
        self.tree.setRootIsDecorated(False)
        self.tree.header().setStretchLastSection(False)
        self.tree.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.tree.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.listed: Sequence[Listed] = ()

    def show_members(self, members: Sequence[Listed]) -> None:
        if members == self.listed:
            return
        self.listed = members
        self.tree.clear()
        for member in members:
            item = QTreeWidgetItem(self.tree, [member.name, "" if member.share is None else f"{member.share:.1%}"])
            item.setIcon(0, swatch(member.colour))
            item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.set_filled(bool(members))
