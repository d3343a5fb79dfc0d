"""The text that Avantes' AvaSoft exports."""

import re
from itertools import zip_longest
from pathlib import Path

from algorithms.arrays import Floats
from algorithms.errors import InputError
from app.formats.evidence import Evidence
from app.formats.spectra.gathering import Single, gathered
from app.formats.spectra.measurements import (
    as_fractions,
    columns_in,
    doubts_of_ending,
    from_headed_columns,
    padded_text,
    role_of,
    start_of_padded_text,
    table_from,
)
from app.formats.spectra.spectrometers import spectra_of_file
from app.formats.wavelength_units import unit_in
from app.model.scene import Source
from app.model.spectra import Spectra

_HEADING = re.compile(r'^[ "]*(Wave[^;\t,\n]{0,30}([;\t,]).*)\n(?: *(\[.*)\n)?', re.IGNORECASE | re.MULTILINE)
_SETTINGS = re.compile(r"^ *Data measured with spectrometer", re.IGNORECASE | re.MULTILINE)


def is_avantes(evidence: Evidence) -> bool:
    return bool(_SETTINGS.search(start_of_padded_text(evidence)))


def read_avantes(path: Path) -> Spectra:
    text = padded_text(path)
    if (heading := _HEADING.search(text)) is None:
        raise InputError(f"{path.name} is cut short or damaged: it has no row of headings that begins with 'Wave'.")
    labels, columns = _labels(heading), columns_in(table_from(text, heading.end(), path.name))
    if len(labels) > 2 and set(map(role_of, labels[1:])) == {"result"} and len(labels) == len(columns):
        return _of_several(path, labels, columns)
    values, notices = from_headed_columns(labels[1:], columns[1:], "", path.name)
    if re.search(r"(?i)raman|shift", labels[0]):
        raise InputError(f"The first column of {path.name} is Raman shifts. Export it against wavelength.")
    return spectra_of_file(path, columns[0], values, [*notices, *doubts_of_ending(text)], unit_in(labels[0]))


def _of_several(path: Path, labels: list[str], columns: Floats) -> Spectra:
    """Read measurements that were exported side by side, each under its own name."""
    measured = [
        as_fractions(values, "%" * ("%" in label)) for label, values in zip(labels[1:], columns[1:], strict=True)
    ]
    notices = list(dict.fromkeys(each for _, told in measured for each in told))
    singles = [
        Single(label, columns[0], it[0], unit_in(labels[0])) for label, it in zip(labels[1:], measured, strict=True)
    ]
    return gathered(singles, Source(str(path), files=(path,)), path.name, notices)


def _labels(heading: re.Match[str]) -> list[str]:
    """Give each column's heading, with the unit from the row below."""
    names, units = ((row or "").rstrip(f"{heading[2]} ").split(heading[2]) for row in (heading[1], heading[3]))
    return [f"{name.strip()} {unit.strip()}".strip() for name, unit in zip_longest(names, units, fillvalue="")]
