"""Endmix's methods: arrays in, arrays out. Programs may rely on the names in `__all__`, and on no others."""

from algorithms.detection.rx import rx
from algorithms.endmembers.band_selection.bspice import select_bands
from algorithms.endmembers.distributions.ed import ed
from algorithms.endmembers.distributions.pce import pce
from algorithms.endmembers.search.finish import refit_endmembers
from algorithms.endmembers.search.of_arrays import find_endmembers, find_materials
from algorithms.endmembers.snapshot import PruningPath, Snapshot, Solution
from algorithms.endmembers.spice.as_published import ice, spice
from algorithms.errors import InputError
from algorithms.fitted.from_arrays import fit_model
from algorithms.fitted.model import FittedModel, Mapped
from algorithms.scoring import spectral_angles
from algorithms.shadows.metrics import Matched, classify
from algorithms.thermal.planck import separate_emissivity
from algorithms.unmixing.by_mode import unmix
from algorithms.unmixing.by_region import ConvexRegion
from algorithms.unmixing.distributions import unmix_distributions
from algorithms.unmixing.linear import Unmixed

__all__ = [
    "ConvexRegion",
    "FittedModel",
    "InputError",
    "Mapped",
    "Matched",
    "PruningPath",
    "Snapshot",
    "Solution",
    "Unmixed",
    "classify",
    "ed",
    "find_endmembers",
    "find_materials",
    "fit_model",
    "ice",
    "pce",
    "refit_endmembers",
    "rx",
    "select_bands",
    "separate_emissivity",
    "spectral_angles",
    "spice",
    "unmix",
    "unmix_distributions",
]
