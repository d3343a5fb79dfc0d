"""Which units a thermal cube is in, judged by its values."""

import numpy as np

from algorithms.arrays import Floats
from algorithms.thermal.planck import USUAL_PEAK, separate_emissivity

EMISSIVITY = "emissivity"
UNITS = {
    "w/m2/sr/um": ("W/(m² sr µm)", 1.0),
    "microflicks": ("µflicks", 0.01),
    "uw/cm2/sr/nm": ("µW/(cm² sr nm)", 10.0),
    "w/cm2/sr/um": ("W/(cm² sr µm)", 1e4),
    "w/m2/sr/nm": ("W/(m² sr nm)", 1e3),
    "w/m2/sr/cm-1": ("W/(m² sr cm⁻¹)", 1e4),
    "mw/m2/sr/cm-1": ("mW/(m² sr cm⁻¹)", 10.0),
}
"""Each one's label, and its size in W/(m² sr µm). For those per wavenumber, that is at 1 µm."""
EARTHLY_KELVIN = (210.0, 370.0)
USUAL_KELVIN, USUAL_SPREAD, USUAL_CONTRAST = 295.0, 30.0, 0.07


def unit_factors(units: str, wavelengths_nm: Floats) -> Floats:
    """What takes each band to W/(m² sr µm)."""
    return UNITS[units][1] / (wavelengths_nm / 1000) ** (2 * units.endswith("cm-1"))


def radiance_units(pixels: Floats, wavelengths_nm: Floats) -> str | None:
    """Those that make (N, bands) values most like a warm grey body, if any give an earthly temperature."""
    usual, costs = np.median(pixels, axis=0), {}
    for units in UNITS:
        emissivity, kelvin = separate_emissivity(usual * unit_factors(units, wavelengths_nm), wavelengths_nm)
        if EARTHLY_KELVIN[0] <= kelvin <= EARTHLY_KELVIN[1]:
            contrast = USUAL_PEAK - np.median(emissivity)
            costs[units] = np.hypot((kelvin - USUAL_KELVIN) / USUAL_SPREAD, contrast / USUAL_CONTRAST)
    return min(costs, key=lambda units: costs[units], default=None)


def is_emissivity(pixels: Floats, wavelengths_nm: Floats) -> bool:
    """Ground at 300 K gives about 1 µW/(cm² sr nm), so size alone cannot tell.

    Emissivity also peaks just under 1 in every pixel, and lacks the arch of Planck's law.
    """
    low, middle, high = np.percentile(np.percentile(pixels, 95, axis=1), [10, 50, 95])
    if not (low > 0.85 and 0.9 < middle < 1.03 and high < low + 0.1):
        return False
    as_radiance = separate_emissivity(pixels * unit_factors("uw/cm2/sr/nm", wavelengths_nm), wavelengths_nm)[0]
    return _arch(pixels, wavelengths_nm) <= _arch(as_radiance, wavelengths_nm) + 0.002


def _arch(spectra: Floats, wavelengths_nm: Floats) -> float:
    """How unequal the two ends and the middle are, in the pixels where they are most alike."""
    parts = np.array_split(spectra[:, np.argsort(wavelengths_nm)], min(7, spectra.shape[1]), axis=1)
    levels = np.array([part.mean(axis=1) for part in (parts[0], parts[len(parts) * 2 // 3], parts[-1])])
    return float(np.nanpercentile(np.ptp(levels, axis=0), 5))
