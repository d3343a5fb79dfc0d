"""Pixels that stand out, and how many of them are false alarms."""

from app.tools.anomalies.descriptions import CAUTION, CITATION
from app.tools.anomalies.false_alarms_tool import AREA, TRUTH, ScoringParameters, score_alarms
from app.tools.anomalies.points_tool import PointParameters, points_in_brief, points_table
from app.tools.anomalies.rx_tool import RxParameters, detect_anomalies, masked_planes

__all__ = [
    "AREA",
    "CAUTION",
    "CITATION",
    "TRUTH",
    "PointParameters",
    "RxParameters",
    "ScoringParameters",
    "detect_anomalies",
    "masked_planes",
    "points_in_brief",
    "points_table",
    "score_alarms",
]
