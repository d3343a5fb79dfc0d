"""The list of endmembers, over the buttons that edit them."""

from PySide6.QtWidgets import QLabel, QPushButton

from widgets.parts.controls import boxed, label, row, swatch, tooltip
from widgets.parts.lists.item_list import ItemList, ListPanel

FIGURES = {
    "Cover": "Its mean fraction over the scene",
    "Range": "A 90% range for its cover. It covers noise and variation, but not a material that was missed",
}


class EndmembersPanel(ListPanel):
    def __init__(self) -> None:
        listing = ItemList(FIGURES, ("lock-open-variant-outline", "lock"), "Refit leaves locked materials as they are")
        super().__init__(listing, "Find the scene's materials, or select a result that has some in Layers.")
        self.unassigned, self.assign, self._swatch = label(), QPushButton(), QLabel()
        self.unassigned.setToolTip(tooltip("Ground that is like none of the materials, and counts for none of them."))
        self._rest = boxed(row(self._swatch, self.unassigned, None, self.assign, margin=2))
        self._rest.hide()
        self.add_above_buttons(self._rest)

    def show_unassigned(self, text: str, colour: str) -> None:
        """Show the unassigned ground under the list, or hide it if the text is empty."""
        self.unassigned.setText(text)
        self._swatch.setPixmap(swatch(colour).pixmap(14))
        self._rest.setVisible(bool(text))
