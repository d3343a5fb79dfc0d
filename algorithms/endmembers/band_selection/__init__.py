"""B-SPICE: endmembers, and the bands that tell them apart."""
