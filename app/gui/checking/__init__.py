"""Check: the analyst labels a random sample, and the areas are corrected by it."""

from app.gui.checking.checking import CheckController
from app.gui.checking.lapses import Lapses

__all__ = ["CheckController", "Lapses"]
