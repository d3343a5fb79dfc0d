"""What any tool stands on. The window and the command line both derive from a tool's declaration."""
