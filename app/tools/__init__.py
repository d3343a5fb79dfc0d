"""What each analysis takes and gives. The window and the command line both derive from these."""
