"""The open scenes and their results."""
