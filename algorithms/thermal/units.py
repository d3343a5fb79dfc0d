"""Which units a thermal cube is in, judged by its values."""

from dataclasses import dataclass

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
CLEARLY_FLATTER, CLEAR_ODDS = 3.0, 5.0
ARCH_OF_FLAT_GROUND = 0.02
"""Even the flattest ground may have this much, so less of a difference tells nothing."""


def unit_factors(units: str, wavelengths_nm: Floats) -> Floats:
    """What takes each band to W/(m² sr µm)."""
    return UNITS[units][1] / (wavelengths_nm / 1000) ** (2 * units.endswith("cm-1"))


@dataclass(frozen=True)
class UnitGuess:
    units: str | None
    """One of `UNITS`, `EMISSIVITY` or `KELVIN`. None if no unit gives an earthly temperature."""
    rivals: tuple[str, ...] = ()
    """Others that are about as plausible."""


def cube_units(pixels: Floats, wavelengths_nm: Floats, *, may_be_emissivity: bool) -> UnitGuess:
    """Those that make (N, bands) values most like a warm grey body.

    Ground at 300 K gives about 1 µW/(cm² sr nm) and 1,000 µflicks, so size alone cannot tell. But emissivity and
    temperature lack the arch of Planck's law.
    """
    radiances, gain = radiance_units(pixels, wavelengths_nm), gain_to_one(pixels)
    as_radiance = _arch_as(radiances[0], pixels, wavelengths_nm) if radiances else np.inf
    # For each other reading: its arch, that of the radiance that it vies with, and whether it wins.
    others: dict[str, tuple[float, float, bool]] = {}
    if may_be_emissivity and _peaks_under_one(pixels * gain):
        arch = _arch(pixels * gain, wavelengths_nm)
        if gain == 1 or not radiances:
            as_near_one = _arch_as("uw/cm2/sr/nm", pixels * gain, wavelengths_nm)
            others[EMISSIVITY] = arch, as_near_one, arch <= as_near_one + 0.002
        else:
            others[EMISSIVITY] = arch, as_radiance, gain < 0.1 and CLEARLY_FLATTER * arch < as_radiance
    low, high = np.percentile(np.median(pixels, axis=1), [5, 95])
    if EARTHLY_KELVIN[0] <= low and high <= EARTHLY_KELVIN[1]:
        arch = _arch(separate_emissivity(radiance_at(pixels, wavelengths_nm), wavelengths_nm)[0], wavelengths_nm)
        others[KELVIN] = arch, as_radiance, CLEARLY_FLATTER * arch < as_radiance
    for units, (arch, theirs, wins) in others.items():
        if wins:
            return UnitGuess(units, tuple(radiances) * _may_be_as_flat(theirs, arch))
    close = (units for units, (arch, theirs, _) in others.items() if _may_be_as_flat(arch, theirs))
    return UnitGuess(radiances[0], (*radiances[1:], *close)) if radiances else UnitGuess(None)


def radiance_units(pixels: Floats, wavelengths_nm: Floats) -> list[str]:
    """The likeliest units that give an earthly temperature, and then any that are nearly as likely."""
    usual, costs = np.median(pixels, axis=0), {}
    for units in UNITS:
        emissivity, kelvin = separate_emissivity(usual * unit_factors(units, wavelengths_nm), wavelengths_nm)
        if EARTHLY_KELVIN[0] <= kelvin <= EARTHLY_KELVIN[1]:
            contrast = USUAL_PEAK - np.median(emissivity)
            costs[units] = (((kelvin - USUAL_KELVIN) / USUAL_SPREAD) ** 2 + (contrast / USUAL_CONTRAST) ** 2) / 2
    ranked = sorted(costs, key=lambda units: costs[units])
    return [units for units in ranked if costs[units] - costs[ranked[0]] < np.log(CLEAR_ODDS)]


def _may_be_as_flat(arch: float, other: float) -> bool:
    return arch < CLEARLY_FLATTER * other + ARCH_OF_FLAT_GROUND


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
