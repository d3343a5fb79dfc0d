"""The endmembers' list, count, names and comparison."""
