"""ICE and SPICE as published."""
