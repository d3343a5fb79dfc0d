"""Any map or plot as a figure."""

from app.gui.figures.exporting import FigureController
from app.gui.figures.subjects import subjects_of

__all__ = ["FigureController", "subjects_of"]
