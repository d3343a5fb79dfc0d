"""Classes and detections that hold in shade."""

from app.tools.shadows.shadow_ratio import RATIO_INPUTS, haze_setting, ratio_for, source_setting, zenith_setting

__all__ = ["RATIO_INPUTS", "haze_setting", "ratio_for", "source_setting", "zenith_setting"]
