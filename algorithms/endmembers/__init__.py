"""Methods that find a scene's endmembers."""
