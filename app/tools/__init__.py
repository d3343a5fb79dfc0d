"""One folder a feature. Each `*_tool.py` declares a `TOOL`, or the `TOOLS` that do one job.

A folder's `__all__` is all that others may use of it.
"""
