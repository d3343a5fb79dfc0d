"""Finding one material."""
