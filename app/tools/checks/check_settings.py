"""What the tools of a check share."""

from typing import Any

from app.engine.checking.check import LEVEL
from app.engine.settings import setting


def level_setting() -> Any:
    return setting(LEVEL, "Confidence", "How often a range is to hold the truth.", limits=(0.5, 0.999), advanced=True)
