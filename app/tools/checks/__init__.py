"""Checks of a map, and its areas."""
