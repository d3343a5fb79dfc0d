"""Which units a thermal cube is in, judged by its values."""

import numpy as np

from algorithms.arrays import Floats
from algorithms.thermal.planck import USUAL_PEAK, radiance_at, separate_emissivity

EMISSIVITY, KELVIN = "emissivity", "kelvin"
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
CLEARLY_FLATTER = 3.0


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


def cube_units(pixels: Floats, wavelengths_nm: Floats, *, may_be_emissivity: bool) -> str | None:
    """As `radiance_units`, but it may also be `EMISSIVITY` or `KELVIN`.

    Ground at 300 K gives about 1 µW/(cm² sr nm) and 1,000 µflicks, so size alone cannot tell. But emissivity and
    temperature lack the arch of Planck's law.
    """
    units, gain = radiance_units(pixels, wavelengths_nm), gain_to_one(pixels)
    as_radiance = np.inf if units is None else _arch_as(units, pixels, wavelengths_nm)
    if may_be_emissivity and _peaks_under_one(pixels * gain):
        arch = _arch(pixels * gain, wavelengths_nm)
        if gain == 1 or units is None:
            flatter = arch <= _arch_as("uw/cm2/sr/nm", pixels * gain, wavelengths_nm) + 0.002
        else:
            flatter = gain < 0.1 and CLEARLY_FLATTER * arch < as_radiance
        if flatter:
            return EMISSIVITY
    low, high = np.percentile(np.median(pixels, axis=1), [5, 95])
    if EARTHLY_KELVIN[0] <= low and high <= EARTHLY_KELVIN[1]:
        as_kelvin = separate_emissivity(radiance_at(pixels, wavelengths_nm), wavelengths_nm)[0]
        if CLEARLY_FLATTER * _arch(as_kelvin, wavelengths_nm) < as_radiance:
            return KELVIN
    return units


def gain_to_one(emissivity: Floats) -> float:
    """It is often stored in percent or thousandths."""
    return float(10 ** -np.round(np.log10(np.abs(emissivity).mean()).clip(0)))


def _peaks_under_one(pixels: Floats) -> bool:
    low, middle, high = np.percentile(np.percentile(pixels, 95, axis=1), [10, 50, 95])
    return bool(low > 0.85 and 0.9 < middle < 1.03 and high < low + 0.1)


def _arch_as(units: str, pixels: Floats, wavelengths_nm: Floats) -> float:
    return _arch(separate_emissivity(pixels * unit_factors(units, wavelengths_nm), wavelengths_nm)[0], wavelengths_nm)


def _arch(spectra: Floats, wavelengths_nm: Floats) -> float:
    """How unequal the two ends and the middle are, in the pixels where they are most alike."""
    parts = np.array_split(spectra[:, np.argsort(wavelengths_nm)], min(7, spectra.shape[1]), axis=1)
    levels = np.array([part.mean(axis=1) for part in (parts[0], parts[len(parts) * 2 // 3], parts[-1])])
    return float(np.nanpercentile(np.ptp(levels, axis=0), 5))
