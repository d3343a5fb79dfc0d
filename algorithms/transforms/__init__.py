"""Changes of coordinates, for analysis and for display."""
