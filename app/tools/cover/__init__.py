"""Maps of materials and classes that the analyst already knows."""
