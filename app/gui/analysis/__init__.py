"""The Analysis panel: a tool's form, its run, and the result's details."""

from app.gui.analysis.convergence import ConvergenceController
from app.gui.analysis.details import DetailsController
from app.gui.analysis.evidence import EvidenceController
from app.gui.analysis.running import COMPARE_AGAIN, AnalysisController

__all__ = ["COMPARE_AGAIN", "AnalysisController", "ConvergenceController", "DetailsController", "EvidenceController"]
