"""Exporting a figure."""
