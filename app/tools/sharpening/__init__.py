"""A cube sharpened with a finer image."""
