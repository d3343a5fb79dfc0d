"""Wavelength units, stated or inferred."""

import re
from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats
from app.model.notice import Notice, note

_PATTERNS = {
    "nm": r"nanomet(er|re)s?|nm",
    "µm": r"micromet(er|re)s?|microns?|[uµμ]m",
    "mm": r"millimet(er|re)s?|mm",
    "cm⁻¹": r"wavenumbers?|cm\^?-1|1/cm|cm⁻¹",
    "cm": r"centimet(er|re)s?|cm",
    "m": r"met(er|re)s?|m",
    "Å": r"angstroms?",
    "GHz": r"ghz",
    "MHz": r"mhz",
    "index": r"index|band|bands|channel",
}
_NM_PER_UNIT = {"nm": 1.0, "µm": 1e3, "mm": 1e6, "cm": 1e7, "m": 1e9, "Å": 0.1}
_NM_TIMES_UNIT = {"cm⁻¹": 1e7, "GHz": 299_792_458.0, "MHz": 299_792_458e3}
LARGEST_IN_MICROMETRES = 100
SHORTEST_IN_NANOMETRES = 200


@dataclass(frozen=True, eq=False)
class Bands:
    """Band centres and widths in nanometres, where known."""

    wavelengths_nm: Floats | None = None
    fwhm_nm: Floats | None = None
    notices: tuple[Notice, ...] = ()
    stated: Floats | None = None


def with_alpha_band(bands: Bands) -> Bands:
    """Add an entry for a last band of transparency. It is never used, but every band needs a place on the axis."""

    def extended(values: Floats | None, factor: float) -> Floats | None:
        return None if values is None else np.append(values, np.round(values.max() * factor, 6))

    return Bands(
        extended(bands.wavelengths_nm, 1.001), extended(bands.fwhm_nm, 1), bands.notices, extended(bands.stated, 1.001)
    )


def unit_in(label: str | None) -> str | None:
    """The unit that a label such as `Wavelength (µm)` names."""
    text = (label or "").lower()
    found = (unit for unit, pattern in _PATTERNS.items() if re.search(rf"(?<![^\W\d_])({pattern})(?![^\W_])", text))
    return next(found, None)


def are_band_numbers(values: Floats) -> bool:
    return bool((values == np.round(values)).all() and values.min() < SHORTEST_IN_NANOMETRES)


def mostly_monotonic(values: Floats) -> bool:
    """True of wavelengths, even where detectors overlap."""
    steps = np.diff(values)
    return len(steps) > 0 and max((steps > 0).mean(), (steps < 0).mean()) >= 0.85


def to_nanometres(values: Floats | None, unit_label: str | None, fwhm: Floats | None = None) -> Bands:
    """A stated unit is believed. Otherwise it is inferred from the values, with a notice."""
    if values is None:
        return Bands()
    values = np.asarray(values, dtype=np.float64)
    unit, notices = unit_in(unit_label), []
    if unit in (None, "index") and are_band_numbers(values):
        return Bands()
    if not (np.isfinite(values) & (values > 0)).all():
        return Bands(notices=(note("The wavelengths are not all positive numbers, so band numbers are used."),))
    if unit is None or unit == "index":
        unit = "µm" if np.median(values) < LARGEST_IN_MICROMETRES else "nm"
        notices.append(
            note(
                f"The wavelengths have no known unit. They run from {values.min():g} to {values.max():g}, "
                f"so they are taken as {unit}."
            )
        )
    converted = values * _NM_PER_UNIT[unit] if unit in _NM_PER_UNIT else _NM_TIMES_UNIT[unit] / values
    usable_fwhm = fwhm is not None and bool((np.isfinite(fwhm) & (fwhm > 0)).all())
    widths = np.round(fwhm * converted / values, 8) if fwhm is not None and usable_fwhm else None
    return Bands(np.round(converted, 8), widths, tuple(notices), values)
