"""The window's own messages."""
