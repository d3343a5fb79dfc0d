"""Endmix's methods: arrays in, arrays out. Programs may rely on the names in `__all__`, and on no others."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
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
_NAMES_BY_MODULE = {
    "detection.rx": ("rx",),
    "endmembers.band_selection.bspice": ("select_bands",),
    "endmembers.distributions.ed": ("ed",),
    "endmembers.distributions.pce": ("pce",),
    "endmembers.search.finish": ("refit_endmembers",),
    "endmembers.search.of_arrays": ("find_endmembers", "find_materials"),
    "endmembers.snapshot": ("PruningPath", "Snapshot", "Solution"),
    "endmembers.spice.as_published": ("ice", "spice"),
    "errors": ("InputError",),
    "fitted.from_arrays": ("fit_model",),
    "fitted.model": ("FittedModel", "Mapped"),
    "scoring": ("spectral_angles",),
    "shadows.metrics": ("Matched", "classify"),
    "thermal.planck": ("separate_emissivity",),
    "unmixing.by_mode": ("unmix",),
    "unmixing.by_region": ("ConvexRegion",),
    "unmixing.distributions": ("unmix_distributions",),
    "unmixing.linear": ("Unmixed",),
}


def __getattr__(name: str) -> Any:
    """Load a method when it is first used, so that the window and each command load only their own."""
    for module, names in _NAMES_BY_MODULE.items():
        if name in names:
            return getattr(import_module(f"algorithms.{module}"), name)
    raise AttributeError(f"module 'algorithms' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
