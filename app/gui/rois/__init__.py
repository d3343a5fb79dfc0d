"""Drawing, listing and measuring ROIs."""

from app.gui.rois.cover_table import RoiTableController
from app.gui.rois.drawing import LENT, RoiDrawingController
from app.gui.rois.overlay import RoiOverlayController
from app.gui.rois.roi_list import RoiListController
from app.gui.rois.threshold import ThresholdController

__all__ = [
    "LENT",
    "RoiDrawingController",
    "RoiListController",
    "RoiOverlayController",
    "RoiTableController",
    "ThresholdController",
]
