"""The products of particular sensors. Each reader returns None for a file that is not its own."""
