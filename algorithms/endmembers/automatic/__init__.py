"""The default search, which chooses the count and the finish from the data."""
