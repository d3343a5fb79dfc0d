"""Spectra in a table, in whichever layout."""
