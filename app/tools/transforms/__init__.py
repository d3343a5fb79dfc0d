"""New planes from a scene's bands: components and indices."""
