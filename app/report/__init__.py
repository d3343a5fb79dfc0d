"""What leaves Endmix: the files and figures of a result."""
