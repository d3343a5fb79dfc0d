"""Endmix's methods: arrays in, arrays out. Programs may rely on the names in `__all__`, and on no others."""

from algorithms.endmembers.snapshot import Snapshot
from algorithms.endmembers.spice import ice, spice
from algorithms.errors import InputError
from algorithms.scoring import spectral_angles
from algorithms.solvers.unmixing import Unmixed, unmix

__all__ = ["InputError", "Snapshot", "Unmixed", "ice", "spectral_angles", "spice", "unmix"]
