"""The list of endmembers, over the buttons that edit them."""

from PySide6.QtWidgets import QLabel, QPushButton

from widgets.parts.controls import boxed, label, row, swatch, tooltip
from widgets.parts.lists.item_list import ItemList, ListPanel

FIGURES = {
    "Cover": "Its mean fraction over the scene. Once it is checked, it is corrected by the sample",
    "Range": "Where the true cover lies. An unchecked range is only a guide, from Endmix's errors on other scenes",
    "Hectares": "Its cover times the area that was mapped",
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
        self.standing = label(muted=True, wrap=True)
        self.standing.setContentsMargins(4, 0, 4, 0)
        self.add_above_buttons(self.standing)

    def show_standing(self, text: str) -> None:
        """Say whether the figures are checked."""
        self.standing.setText(text)
        self.standing.setVisible(bool(text))

    def show_unassigned(self, text: str, colour: str) -> None:
        """Show the unassigned ground under the list, or hide it if the text is empty."""
        self.unassigned.setText(text)
        self._swatch.setPixmap(swatch(colour).pixmap(14))
        self._rest.setVisible(bool(text))
