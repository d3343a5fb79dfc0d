"""Setting a tool, and following its run."""
