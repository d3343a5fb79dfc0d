"""Thermal scenes: emissivity, and the mask that lessens false alarms."""
