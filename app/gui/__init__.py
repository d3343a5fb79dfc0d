"""The window, one folder a part. A part's `__all__` is all that others may use of it."""
