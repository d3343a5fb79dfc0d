"""A cube sharpened with a finer image of the same ground."""
