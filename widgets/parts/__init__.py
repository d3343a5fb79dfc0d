"""Pieces that views are built from."""
