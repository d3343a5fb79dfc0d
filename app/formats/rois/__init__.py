"""Files of ROIs and points."""
