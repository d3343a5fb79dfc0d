"""What the anomaly tools, and the thermal tools that build on them, say of themselves."""

CITATION = "Zare and Gader (2007)"
CAUTION = "This was checked on simulations only. It is an aid to analysis, and no basis for declaring ground safe."
