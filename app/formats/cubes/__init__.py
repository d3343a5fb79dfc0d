"""Rasters: cubes that are read, and planes that are written."""
