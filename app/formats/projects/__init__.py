"""What Endmix stores of its own: projects and recipes."""
