"""Endmix's methods: arrays in, arrays out. Programs may rely on the names in `__all__`, and on no others."""

from algorithms.endmembers.automatic import find_endmembers, refit_endmembers
from algorithms.endmembers.snapshot import PruningPath, Snapshot, Solution
from algorithms.endmembers.spice import ice, spice
from algorithms.errors import InputError
from algorithms.scoring import spectral_angles
from algorithms.solvers.unmixing import Unmixed, unmix

__all__ = [
    "InputError",
    "PruningPath",
    "Snapshot",
    "Solution",
    "Unmixed",
    "find_endmembers",
    "ice",
    "refit_endmembers",
    "spectral_angles",
    "spice",
    "unmix",
]
