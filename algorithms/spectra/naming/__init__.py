"""What a reflectance spectrum probably is, by rules that are data."""
