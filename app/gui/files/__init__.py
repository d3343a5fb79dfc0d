"""Opening, saving and exporting."""

from app.gui.files.allowed_folders import AllowedFolders
from app.gui.files.autosave import AutosaveController
from app.gui.files.exporting import ExportController
from app.gui.files.opening import OpeningController
from app.gui.files.projects import ProjectController
from app.gui.files.report_choices import ReportChoices
from app.gui.files.reporting import ReportController

__all__ = [
    "AllowedFolders",
    "AutosaveController",
    "ExportController",
    "OpeningController",
    "ProjectController",
    "ReportChoices",
    "ReportController",
]
