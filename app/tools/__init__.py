"""One folder a feature. Each `*_tool.py` declares a `TOOL`; a folder's `__all__` is all that others may use of it."""
