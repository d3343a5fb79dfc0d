"""The products of particular sensors."""
