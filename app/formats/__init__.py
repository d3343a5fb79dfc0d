"""Readers and writers, by what the file holds."""
