"""The colours of endmembers and ROIs."""

# Okabe and Ito's set comes first, then colours from Tol's; both stay distinct for colour-blind readers.
PALETTE = (
    "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#7b5fd0", "#882255", "#888888", "#117733",
    "#8c6d31", "#ee8866", "#44bb99", "#aa4499", "#77aadd", "#999933", "#cc6677", "#5566aa", "#66ccee", "#bbb529",
)  # fmt: skip
MARKER_PALETTE = (
    "#e8384f", "#00b8d9", "#a259ff", "#f2c200", "#7ac70c", "#ff7f2a", "#4c6fff", "#b07aa1", "#0b6e4f", "#8b4a1e",
    "#ffb3c6", "#1f2f7a", "#9be7d8", "#7a0f3d", "#d9cf94", "#5f6b73", "#c9b6ff", "#6b7d00", "#007c91", "#ffc994",
)  # fmt: skip
"""For ROIs and pins: brighter, to stand out on an image, and apart from the endmembers' colours."""
SELECTION_COLOUR = "#ff2d9b"
UNASSIGNED_COLOUR = "#bdbdbd"
"""Lighter than the grey that a material may have."""
GOOD_COLOUR, BAD_COLOUR = "#009e73", "#d55e00"


def colour_for(number: int) -> str:
    return PALETTE[number % len(PALETTE)]


def unused_colour(taken: list[str], palette: tuple[str, ...] = PALETTE) -> str:
    return min(palette, key=taken.count)


def rgb(colour: str) -> tuple[int, int, int]:
    return int(colour[1:3], 16), int(colour[3:5], 16), int(colour[5:7], 16)


def shade_of(colour: str, place: int, count: int) -> str:
    """One of `count` shades of a colour, from dark to light."""
    shift = 0.8 * (place / (count - 1) - 0.5) if count > 1 else 0
    target = 255 * (shift > 0)
    return "#" + "".join(f"{round(channel + abs(shift) * (target - channel)):02x}" for channel in rgb(colour))
