"""The list of ROIs, over the buttons that edit them."""

from widgets.parts.lists.item_list import ItemList, ListPanel

FIGURES = {"Pixels": "How many pixels it covers", "Area": "Its area on the ground"}


class RoiPanel(ListPanel):
    def __init__(self) -> None:
        listing = ItemList(FIGURES, ("eye-off-outline", "eye-outline"), "Show or hide")
        super().__init__(listing, "Choose a shape in the toolbar, and draw on the image.")
