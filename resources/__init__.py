"""Data files that ship with Endmix."""
