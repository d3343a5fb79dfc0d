"""The list of endmembers, over the buttons that edit them."""

from widgets.parts.lists.item_list import ItemList, ListPanel

FIGURES = {
    "Cover": "Its mean fraction over the scene",
    "Range": "A 90% range for its cover. It covers noise and variation, but not a material that was missed",
}


class EndmembersPanel(ListPanel):
    def __init__(self) -> None:
        listing = ItemList(FIGURES, ("lock-open-variant-outline", "lock"), "Refit leaves locked materials as they are")
        super().__init__(listing, "Find the scene's materials, or select a result that has some in Layers.")
