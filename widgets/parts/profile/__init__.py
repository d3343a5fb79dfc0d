"""A profile: its line on the map, and its plot."""
