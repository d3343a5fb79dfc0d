"""The ROIs' list, table and threshold."""
