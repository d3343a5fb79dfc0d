"""What the headings of a table of spectra mean."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from app.formats.delimited_text import is_number
from app.model.notice import doubt, note
from app.model.spectra import Spectra

_WAVELENGTH = (
    r"wave ?length|lambda(?!-)|wellenl|longueur d|longitud de onda|波[长長]|^wvl|^wl(?![a-z])"
    r"|^λ\W*([nuµμ]m\W?)?$|^\W?(nm|[uµμ]m)\W?$"
)
WAVELENGTH_LABEL = re.compile(rf"({_WAVELENGTH})(?!.*units?$)", re.IGNORECASE)
AXIS_LABEL = re.compile(rf"({_WAVELENGTH}|wave|wvl|^wl|band|channel)(?!.*units?$)", re.IGNORECASE)
INDEX_LABEL = re.compile(r"|index|unnamed: ?\d+|row|#|no\.?", re.IGNORECASE)
NUMBERED = re.compile(r"([^\W\d]{1,12}[ _.]?)?(\d[\d.,\s\uff0e]*?(?:[eE][-+]?\d+)?)[ _]?(nm|[uµμ]m)?")
"""A heading that may be a wavelength: any prefix, the number, and any unit."""
UNITS_LABEL = re.compile(r"(measurement|reflectance|value)?\W?units?", re.IGNORECASE)
SUMMARY_LABEL = re.compile(
    r"(grand |overall )?(mean|average|avg|total|sum|mittelwert|summe|moyenne|media)\W*(n ?= ?\d+\W*)?", re.IGNORECASE
)
_PERCENT = re.compile(r"%|percent|pct", re.IGNORECASE)
_AMOUNT = re.compile(rf"\d ?({_PERCENT.pattern})", re.IGNORECASE)
_OF_NAMES = (
    r"(sample|spectrum|spectra|spectral|profile)?[ _.]?names?|(sample|spectrum|spectra)[ _.]?(id|code|label)s?",
    r"sample|spectrum|spectra|file[ _.]?name|label|id|(?!site|plot|instrument|user|campaign|project)\w+[ _.]id",
)
BRIGHTEST_FRACTION, FEWEST_IN_A_ROW = 2.0, 4


def has_wavelengths_as_headings(cells: Sequence[str]) -> bool:
    numbers = [match[2] for cell in cells if (match := NUMBERED.fullmatch(cell))]
    return sum(len(each) > 2 for each in numbers) >= FEWEST_IN_A_ROW


def naming_columns(columns: Mapping[str, Sequence[str]]) -> tuple[list[str], list[str]]:
    """The headings that surely are of names, and those that may be. Of each, the one that tells most apart is first."""
    filled = {heading: cells for heading, cells in columns.items() if 2 * sum(map(bool, cells)) > len(cells)}
    ordered = sorted(filled, key=lambda heading: (len(set(filled[heading])) == 1, all(map(is_number, filled[heading]))))
    sure, likely = (
        [each for each in ordered if re.fullmatch(pattern, each.strip(), re.IGNORECASE)] for pattern in _OF_NAMES
    )
    return sure, likely


def names_over(header: Sequence[str], above: Sequence[str]) -> bool:
    """Tell whether the cells `above` name some columns whose own headings are all alike, such as Reflectance."""
    return len(set(header)) == 1 < len(header) == len(set(filter(None, above)))


def from_percent(spectra: Spectra, said: Sequence[str] = ()) -> Spectra:
    """Make fractions of spectra that are `said`, or have a field of units, to be in percent, if too large otherwise."""
    units = next((cells for key, cells in spectra.attributes.items() if UNITS_LABEL.fullmatch(key)), ())
    called = np.zeros(len(spectra.names), bool)
    for texts in filter(None, (said, units)):
        # In only some names, "sand 10%" is what the sample is, and no unit.
        is_of_all = all(map(_PERCENT.search, texts))
        called |= [is_of_all or bool(_PERCENT.search(_AMOUNT.sub("", each))) for each in texts]
    known = spectra.values[called][np.isfinite(spectra.values[called])]
    if not len(known) or np.percentile(known, 90) <= BRIGHTEST_FRACTION:
        return spectra
    notices = [note("The values are in percent, and are divided by 100.")]
    if dark := [spectra.names[at] for at in np.flatnonzero(called & (np.nanmax(spectra.values, axis=1) <= 1))]:
        notices.append(doubt(f"These never exceed 1%, so they may have been fractions already: {', '.join(dark[:6])}."))
    values = spectra.values / np.where(called, 100, 1)[:, None]
    return replace(spectra, values=values, notices=(*spectra.notices, *notices))
