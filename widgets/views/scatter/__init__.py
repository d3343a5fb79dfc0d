"""The scatter."""
