"""The `.endmix` file."""
