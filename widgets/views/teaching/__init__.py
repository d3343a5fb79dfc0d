"""The panel in which Endmix asks, and the analyst answers."""
