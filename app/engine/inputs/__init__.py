"""What a tool takes beside its scene: a file on the command line, or a part of the project in the window."""
