"""Curves against wavelength."""
