"""Naming spectra from a library."""

from app.tools.spectra.library_ranking import Match, Namer

__all__ = ["Match", "Namer"]
