"""The Scene menu: calibration, masks, bands, and exporting the prepared scene."""

from app.gui.preparation.band_choice import BandsController
from app.gui.preparation.calibration import CalibrationController
from app.gui.preparation.masks import MasksController
from app.gui.preparation.scene_export import SceneExportController

__all__ = ["BandsController", "CalibrationController", "MasksController", "SceneExportController"]
