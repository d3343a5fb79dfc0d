"""The text of Ocean Optics' software: OOIBase32, SpectraSuite, OceanView and the Jaz."""

import re
from pathlib import Path

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from app.formats.delimited_text import Table, is_number
from app.formats.evidence import Evidence
from app.formats.spectra.measurements import (
    Measured,
    columns_in,
    doubts_of_ending,
    from_headed_columns,
    in_percent,
    padded_text,
    start_of_padded_text,
    table_from,
)
from app.formats.spectra.spectrometers import spectra_of_file
from app.formats.wavelength_units import unit_in
from app.model.notice import doubt
from app.model.spectra import Spectra

# The words are translated, and some languages put more after the arrows.
_MARKER = re.compile(r'^[ "]*>{5}[^<>\n]+<{5}.*$', re.MULTILINE)
_TITLE = re.compile(r"\s*((SpectraSuite|OOIBase32|OceanView|Jaz) .{0,40}File\s*\n\+{5}|Data from .{1,260} Node *\n)")
_PIXELS = re.compile(r"(?:p.{1,2}xel|像素)[^:：\n]{0,60}[:：] *(\d{1,9})\s*$", re.IGNORECASE | re.MULTILINE)
_AXIS = re.compile(r"^X ?Axis mode: *(.*)", re.IGNORECASE | re.MULTILINE)
_WITHOUT_REFERENCE = re.compile(r"^Reference Spectrum Present: *No", re.IGNORECASE | re.MULTILINE)
_ENDING_OF_COUNTS = re.compile(r"\.(scope|sample|dark|reference|\w*irrad\w*)", re.IGNORECASE)
_MODE = re.compile(r"reflec|transm|absorb|irradian", re.IGNORECASE)
_TIME = re.compile(r".*\d:\d\d.*|\d{10,}")
MOST_COLUMNS = 5
"""Wavelength, dark, reference, sample and processed. With more, the wavelengths run along the first row."""


def is_ocean_optics(evidence: Evidence) -> bool:
    text = start_of_padded_text(evidence)
    marker = _MARKER.search(text)
    return bool(_TITLE.match(text) or (marker and re.search(r"(?i)spe[ck]tr|data|光谱", marker[0])))


def read_ocean_optics(path: Path) -> Spectra:
    text = padded_text(path)
    if not (markers := list(_MARKER.finditer(text))):
        raise InputError(f"{path.name} is cut short: it has no line '>>>>>Begin Spectral Data<<<<<'.")
    if len(markers) > 2:
        raise InputError(f"{path.name} holds several files run together. Save each apart, and open their folder.")
    header, text = text[: markers[0].start()], text[: markers[1].start() if markers[1:] else None]
    axis, measured = _measured(table_from(text, markers[0].end(), path.name), _mode(header, path))
    notices = [*dict.fromkeys(each for _, told in measured for each in told), *doubts_of_ending(text)]
    if (stated := _PIXELS.search(header)) and int(stated[1]) > len(axis):
        notices.append(doubt(f"It promises {stated[1]} pixels, and has {len(axis)}. Is it cut short?"))
    return spectra_of_file(path, axis, np.array([each for each, _ in measured]), notices, _axis_unit(header, path))


def _measured(table: Table, mode: str) -> tuple[Floats, list[Measured]]:
    first = [cell for row in table.rows[:1] for cell in row.cells if cell]
    if len(first) > MOST_COLUMNS and is_number(first[-1]):
        axis, *series = _time_series(table)
        return axis, [in_percent(values, mode) for values in series]
    is_headed = bool(first) and not is_number(first[0])
    columns = columns_in(table, int(is_headed))
    if is_headed:
        return columns[0], [from_headed_columns(first[1:], columns[1:], mode, table.name)]
    return columns[0], [in_percent(values, mode) for values in columns[1:]]


def _time_series(table: Table) -> Floats:
    """Read OceanView's row of wavelengths, and under it a row for each spectrum, which begins with its time."""
    rows = [
        table.numbers(row, (at for at, cell in enumerate(row.cells) if cell and not _TIME.fullmatch(cell)))
        for row in table.rows
    ]
    if len(rows) < 2 or len(set(map(len, rows))) > 1:
        raise InputError(f"In {table.name}, the spectra lack values for some wavelengths. Is it cut short?")
    return np.array(rows)


def _mode(header: str, path: Path) -> str:
    """Gather what is said of the measurement. No field states it, but the software names its files after it."""
    if _WITHOUT_REFERENCE.search(header) or _ENDING_OF_COUNTS.fullmatch(path.suffix):
        return "counts"
    hints = (path.suffix, header.lstrip().partition("\n")[0], path.stem)
    return next((found[0] for hint in hints if (found := _MODE.search(hint))), "")


def _axis_unit(header: str, path: Path) -> str:
    stated = found[1].strip() if (found := _AXIS.search(header)) else ""
    if re.search(r"(?i)pixel|raman", stated):
        raise InputError(f"The first column of {path.name} is '{stated[:40]}'. Export it against wavelength.")
    return unit_in(stated) or "nm"
