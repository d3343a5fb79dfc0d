"""The values along a line on the map."""
