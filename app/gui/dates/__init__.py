"""Looking at a comparison of dates: its threshold, and cover over time at a pixel or in an ROI."""

from app.gui.dates.comparing import DatesController
from app.gui.dates.naming import DateMaterials
from app.gui.dates.over_time import OverTime

__all__ = ["DateMaterials", "DatesController", "OverTime"]
