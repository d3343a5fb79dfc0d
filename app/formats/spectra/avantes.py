"""The text that Avantes' AvaSoft exports, and any table with its columns of dark, reference and sample counts."""

import re
from itertools import zip_longest
from pathlib import Path

from algorithms.errors import InputError
from app.formats.evidence import Evidence
from app.formats.spectra.measurements import (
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
from app.model.spectra import Spectra

_HEADING = re.compile(r'^[ "]*(Wave[^;\t,\n]{0,30}([;\t,]).*)\n(?: *(\[.*)\n)?', re.IGNORECASE | re.MULTILINE)
_SETTINGS = re.compile(r"^ *Data measured with spectrometer", re.IGNORECASE | re.MULTILINE)


def is_avantes(evidence: Evidence) -> bool:
    text = start_of_padded_text(evidence)
    heading = _HEADING.search(text)
    labels = _labels(heading)[1:] if heading else []
    roles = list(map(role_of, labels))
    # Beside the counts, a library would have columns of other spectra.
    has_counts = {"dark", "sample"} <= set(roles) and len(set(roles)) == len(roles) > 2 and "reference" in roles
    return has_counts or bool(_SETTINGS.search(text))


def read_avantes(path: Path) -> Spectra:
    text = padded_text(path)
    if (heading := _HEADING.search(text)) is None:
        raise InputError(f"{path.name} is cut short or damaged: it has no row of headings that begins with 'Wave'.")
    labels, columns = _labels(heading), columns_in(table_from(text, heading.end(), path.name))
    values, notices = from_headed_columns(labels[1:], columns[1:], "", path.name)
    if re.search(r"(?i)raman|shift", labels[0]):
        raise InputError(f"The first column of {path.name} is Raman shifts. Export it against wavelength.")
    return spectra_of_file(path, columns[0], values, [*notices, *doubts_of_ending(text)], unit_in(labels[0]))


def _labels(heading: re.Match[str]) -> list[str]:
    """Give each column's heading, with the unit from the row below."""
    names, units = ((row or "").rstrip(f"{heading[2]} ").split(heading[2]) for row in (heading[1], heading[3]))
    return [f"{name.strip()} {unit.strip()}".strip() for name, unit in zip_longest(names, units, fillvalue="")]
