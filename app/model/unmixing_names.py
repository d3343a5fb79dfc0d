"""The kinds of unmixing, in plain words."""

UNMIXING_LABELS = {
    "auto": "Automatic",
    "fcls": "Fractions add up to 1",
    "scaled": "Ignore brightness",
    "weighted": "Allow for variation",
    "nnls": "Non-negative only",
    "sum-to-one": "Add up to 1, any sign",
    "unconstrained": "Unconstrained",
    "shadow": "Allow for shadows",
    "hapke": "Mixed grains (Hapke)",
}
UNMIXING_REASON = "unmixing_reason"
"""The key of a result's figures that says why its kind was chosen, if that was left to the data."""
FACTORS = "factors"
"""The key of a result's figures that has each material's cross-section for a unit of its proportion."""
METHOD = "method"
"""The key of a result's figures that names how its classes were mapped."""
HELD_OUT_RMSE = "held_out_rmse"
"""And that of each method's error on examples that were held out, if any were."""
METHOD_LABELS = {
    "auto": "Automatic",
    "taught": "Learn from the examples and the scene",
    "regression": "Learn from mixtures",
    "fcls": "Mix every example",
    "scaled": "Mix every example, at any brightness",
    "weighted": "Mix means, allow for variation",
    "mesma": "Best few examples (MESMA)",
    "hapke": "Mixed grains (Hapke)",
}
"""Of the methods that can be asked for."""
MAPPING_LABELS = METHOD_LABELS | {"plots": "Learn from the plots"}
