"""Naming spectra from a library, and mapping their absorptions."""

from app.tools.spectra.library_ranking import ALL_BANDS, Match, Namer, Ranked

__all__ = ["ALL_BANDS", "Match", "Namer", "Ranked"]
