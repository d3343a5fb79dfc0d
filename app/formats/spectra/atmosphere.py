"""An atmosphere's transmittance and path radiance: a table, or a MODTRAN channel file."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from algorithms.thermal.units import UNITS, air_readings, unit_factors
from app.formats.delimited_text import is_number
from app.formats.paths import existing
from app.formats.spectra.opening import open_spectra
from app.formats.text_decoding import read_text
from app.formats.thermal_units import thermal_units_in
from app.model.scene import Source
from app.model.spectra import Spectra

NAMES = ("transmittance", "path radiance")
PATH_RADIANCE = r"^(?!.*trans).*(path|upwell|radiance|^l_?[pu])"
WAVELENGTH, WIDTH, EMISSION, SCATTER, TRANSMITTANCE = 0, 8, 11, 12, 24
"""Columns of a channel file."""
CHANNEL_UNITS = 1e7
"""W/(cm² sr nm) in W/(m² sr µm)."""


def read_atmosphere(location: str) -> Spectra:
    """The two `NAMES`, with the radiance in W/(m² sr µm)."""
    with existing(location) as path:
        spectra = _channels(path) if path.suffix.lower() == ".chn" else open_spectra(location)
    transmittance, path_radiance = (
        [row for name, row in zip(spectra.names, spectra.values, strict=True) if re.search(pattern, name.lower())]
        for pattern in (r"trans|^(tau|τ|t)\b", PATH_RADIANCE)
    )
    if not transmittance or spectra.wavelengths_nm is None:
        raise InputError(f"{path.name} needs columns headed wavelength and transmittance, and may have path radiance.")
    through, glow = transmittance[0], path_radiance[0] if path_radiance else 0 * transmittance[0]
    through = through / 100 if np.nanmax(through) > 2 else through
    heading = next((name for name in spectra.names if re.search(PATH_RADIANCE, name.lower())), "")
    units = "w/m2/sr/um" if path.suffix.lower() == ".chn" else thermal_units_in(heading)
    if units not in UNITS:
        units = _units_of_glow(path.name, through, glow, spectra.wavelengths_nm)
    return replace(spectra, names=NAMES, values=np.array([through, glow * unit_factors(units, spectra.wavelengths_nm)]))


def _units_of_glow(name: str, through: Floats, glow: Floats, wavelengths_nm: Floats) -> str:
    """Judge the units of a path radiance. Air that absorbs also glows, as a grey body would, which shows them."""
    glowing = (through < 0.99) & (glow > 0) & (wavelengths_nm > 7000)
    if not glowing.any():
        return "w/m2/sr/um"
    readings = air_readings(glow[glowing] / (1 - through[glowing]), wavelengths_nm[glowing])
    if len(readings) != 1:
        raise InputError(
            f"The values in {name} do not settle the units of its path radiance. "
            "Give them in that column's heading, as in: Path radiance (W/m2/sr/um)."
        )
    return readings[0].units


def _channels(path: Path) -> Spectra:
    text = read_text(path)
    rows = [words[: TRANSMITTANCE + 1] for words in map(str.split, text.split("\n")) if words and is_number(words[0])]
    try:
        table = np.array(rows, float).reshape(len(rows), TRANSMITTANCE + 1).T
    except ValueError:
        rows = []
    if not rows or "NANOMETERS" not in text:
        raise InputError(f"{path.name} is not a channel file of MODTRAN 6, in radiance mode and nanometres.")
    glow = (table[EMISSION] + table[SCATTER]) / table[WIDTH] * CHANNEL_UNITS
    return Spectra(NAMES, np.array([table[TRANSMITTANCE], glow]), table[WAVELENGTH], Source(str(path), files=(path,)))
