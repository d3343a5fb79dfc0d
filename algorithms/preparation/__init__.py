"""What is done to a scene before it is analysed."""
