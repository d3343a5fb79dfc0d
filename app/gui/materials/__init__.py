"""Checking, editing, naming and comparing a result's endmembers."""

from app.gui.materials.class_areas import ClassAreasController
from app.gui.materials.compare_results import CompareController
from app.gui.materials.count_and_unmixing import CountController
from app.gui.materials.endmember_list import EndmembersController
from app.gui.materials.guesses import GuessController
from app.gui.materials.library_naming import NamingController
from app.gui.materials.purest_pixels import PurestController
from app.gui.materials.remedies import RemedyController
from app.gui.materials.result_editor import ResultEditor

__all__ = [
    "ClassAreasController",
    "CompareController",
    "CountController",
    "EndmembersController",
    "GuessController",
    "NamingController",
    "PurestController",
    "RemedyController",
    "ResultEditor",
]
