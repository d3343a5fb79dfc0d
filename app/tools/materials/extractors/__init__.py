"""Tools that take pixels of the scene as its endmembers."""
