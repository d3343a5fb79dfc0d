"""Exporting a result."""
