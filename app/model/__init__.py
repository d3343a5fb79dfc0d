"""Scenes, endmembers, results and the project that holds them. All immutable, and free of Qt."""
