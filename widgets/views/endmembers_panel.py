"""The list of endmembers, over the buttons that edit them."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from widgets.parts.controls import column, row
from widgets.parts.item_list import ItemList, Listed
from widgets.parts.panel import Hinted

FIGURES = {
    "Share": "Its mean fraction over the scene",
    "Agree": "How many of the search's independent starts found it",
}


class EndmembersPanel(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.list = ItemList(
            FIGURES, ("lock-open-variant-outline", "lock"), "Refit leaves locked endmembers as they are"
        )
        self._body = Hinted(self.list, "Press Run to find the scene's materials.")
        self.buttons = row(spacing=0)
        self.setLayout(column(self._body, self.buttons, spacing=1))

    @property
    def listed(self) -> Sequence[Listed]:
        return self.list.listed

    def show_members(self, members: Sequence[Listed]) -> None:
        self.list.show_items(members)
        self.list.setColumnHidden(2, not any(member.figures[1] for member in members))
        self._body.set_filled(bool(members))
