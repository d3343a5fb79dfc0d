"""What the tools of a check share."""

from typing import Any

from app.engine.settings import setting

PURPOSE = "Check a map"


def level_setting() -> Any:
    return setting(0.9, "Confidence", "How often a range is to hold the truth.", limits=(0.5, 0.999), advanced=True)
