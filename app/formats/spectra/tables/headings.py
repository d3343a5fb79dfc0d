"""What the headings of a table of spectra mean."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from algorithms.arrays import Floats
from app.formats.delimited_text import is_number
from app.model.notice import Notice, note

WAVELENGTH_LABEL = re.compile(r"wave ?length(?!.*units?$)|lambda", re.IGNORECASE)
AXIS_LABEL = re.compile(r"(wave|lambda|wvl|^wl|band|channel)(?!.*units?$)", re.IGNORECASE)
PERCENT = re.compile(r"%|percent|pct", re.IGNORECASE)
_OF_NAMES = (
    r"(sample|spectrum|spectra|spectral|profile)?[ _.]?names?|(sample|spectrum|spectra)[ _.]?(id|code|label)s?",
    r"sample|spectrum|spectra|file[ _.]?name|label|id|(?!site|plot|instrument|user|campaign|project)\w+[ _.]id",
)
BRIGHTEST_FRACTION = 2.0


def naming_columns(columns: Mapping[str, Sequence[str]]) -> tuple[list[str], list[str]]:
    """The headings that surely are of names, and those that may be. Of each, the one that tells most apart is first."""
    filled = {heading: cells for heading, cells in columns.items() if 2 * sum(map(bool, cells)) > len(cells)}
    ordered = sorted(filled, key=lambda heading: (len(set(filled[heading])) == 1, all(map(is_number, filled[heading]))))
    sure, likely = (
        [each for each in ordered if re.fullmatch(pattern, each.strip(), re.IGNORECASE)] for pattern in _OF_NAMES
    )
    return sure, likely


def from_percent(values: Floats, said: Sequence[bool]) -> tuple[Floats, list[Notice]]:
    """`said` tells which spectra are called percent, which is believed only if they are too large for fractions."""
    called = np.array(said, bool)
    known = values[called][np.isfinite(values[called])]
    if not len(known) or np.percentile(known, 90) <= BRIGHTEST_FRACTION:
        return values, []
    return values / np.where(called, 100, 1)[:, None], [note("The values are in percent, and are divided by 100.")]
