"""The words by which field surveys name the broad kinds of cover."""

SENSES = (
    (
        "green vegetation",
        "photosynthetic vegetation",
        "live vegetation",
        "green",
        "green veg",
        "gv",
        "pv",
        "vegetation",
        "veg",
    ),
    (
        "dry vegetation",
        "non photosynthetic vegetation",
        "nonphotosynthetic vegetation",
        "dead vegetation",
        "dry veg",
        "npv",
    ),
    ("bare soil", "bare ground", "bare earth", "soil", "bare", "bs"),
    ("water", "open water", "surface water"),
    ("impervious", "impervious surface", "sealed", "sealed surface", "built", "built up", "built surface"),
    ("snow", "snow or ice", "snow and ice"),
)


def sense_of(words: str) -> str:
    """Give the one phrase that stands for all of the same meaning. `words` are in lower case, parted by spaces."""
    return next((alike[0] for alike in SENSES if words in alike), words)
