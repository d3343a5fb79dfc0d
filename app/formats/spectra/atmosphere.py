"""An atmosphere's transmittance and path radiance: a table, or a MODTRAN channel file."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from algorithms.errors import InputError
from algorithms.thermal.units import UNITS, radiance_units, unit_factors
from app.formats.delimited_text import is_number
from app.formats.paths import existing
from app.formats.spectra.opening import open_spectra
from app.formats.text_decoding import read_text
from app.model.notice import doubt
from app.model.scene import Source
from app.model.spectra import Spectra

NAMES = ("transmittance", "path radiance")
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
        for pattern in (r"trans|^(tau|τ|t)\b", r"^(?!.*trans).*(path|upwell|radiance|^l_?[pu])")
    )
    if not transmittance or spectra.wavelengths_nm is None:
        raise InputError(f"{path.name} needs columns headed wavelength and transmittance, and may have path radiance.")
    through, glow = transmittance[0], path_radiance[0] if path_radiance else 0 * transmittance[0]
    through = through / 100 if np.nanmax(through) > 2 else through
    # Air that absorbs also glows, as a grey body would, which shows the units.
    glowing = (through < 0.99) & (glow > 0) & (spectra.wavelengths_nm > 7000)
    if glowing.any():
        units = radiance_units((glow[glowing] / (1 - through[glowing]))[None], spectra.wavelengths_nm[glowing])
        glow = glow * unit_factors(units[0] if units else "w/m2/sr/um", spectra.wavelengths_nm)
        if len(units) > 1:
            taken, other = (UNITS[each][0] for each in units[:2])
            unsure = doubt(
                f"The path radiance of {path.name} was taken as {taken}, but could about as well be {other}."
            )
            spectra = replace(spectra, notices=(*spectra.notices, unsure))
    return replace(spectra, names=NAMES, values=np.array([through, glow]))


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
