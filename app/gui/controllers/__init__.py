"""Each controller joins one view, or one job, to the session."""
