"""Matching that holds in shade, and the classes that it gives."""

from app.tools.shadows.nearest_reference import CITATION, MatchingParameters, match_as_asked, most_light_setting
from app.tools.shadows.shadow_ratio import RATIO_INPUTS, haze_setting, ratio_for, source_setting, zenith_setting

__all__ = [
    "CITATION",
    "RATIO_INPUTS",
    "MatchingParameters",
    "haze_setting",
    "match_as_asked",
    "most_light_setting",
    "ratio_for",
    "source_setting",
    "zenith_setting",
]
