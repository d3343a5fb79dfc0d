"""A list of wavelengths, typed or in a file of its own."""

import re
from pathlib import Path

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from app.formats.cubes.envi.header import EnviHeader, parse_header
from app.formats.cubes.envi.reader import read_bands
from app.formats.delimited_text import is_number, parse_table
from app.formats.text_decoding import read_text
from app.formats.wavelength_units import Bands, are_band_numbers, mostly_monotonic, to_nanometres

LARGEST_LIST = 200_000
"""In bytes."""


def read_wavelengths(path: Path, count: int, unit: str | None = None) -> Bands:
    return parse_wavelengths(read_text(path), path.name, count, unit)


def is_wavelength_list(path: Path, count: int) -> bool:
    """Tell whether a file holds just one column, of that many rising wavelengths. No spectrum looks like that."""
    if path.suffix.lower() not in (".txt", ".csv") or not path.is_file() or path.stat().st_size > LARGEST_LIST:
        return False
    try:
        rows = [row.cells for row in parse_table(read_text(path), path.name).rows if is_number(row.cells[0])]
        wavelengths = read_wavelengths(path, count).wavelengths_nm
    except InputError:
        return False
    assert wavelengths is not None
    return len(rows) == count and not any(any(cells[1:]) for cells in rows) and mostly_monotonic(wavelengths)


def parse_wavelengths(text: str, name: str, count: int, unit: str | None = None) -> Bands:
    """From `first to last`, a plain list, an ENVI header, or a table's first column that rises and is no counter."""
    if text.lstrip().upper().startswith("ENVI\n"):
        bands = read_bands(parse_header(text, name), count)
    else:
        values, heading = _values(text, name, count)
        if values is not None and len(values) > 2 and 4 * values[-1] < values[0] < values[-2]:
            raise InputError(f"{name} ends in {values[-1]:g}, after {values[-2]:g}. Is it cut short?")
        bands = to_nanometres(values, unit or heading)
    if bands.wavelengths_nm is None:
        raise InputError(f"{name} should give one wavelength for each of the {count} bands, and does not.")
    return bands


def _values(text: str, name: str, count: int) -> tuple[Floats | None, str]:
    if span := re.fullmatch(r"\s*(\d+(?:\.\d+)?)\s*(?:to|–|-)\s*(\d+(?:\.\d+)?)\s*(\D*)", text):
        return np.linspace(float(span[1]), float(span[2]), count), span[3]
    if (listed := EnviHeader(name, {"list": text}).numbers("list", count)) is not None:
        return listed, ""
    table = parse_table(text, name)
    rows = [row for row in table.rows if is_number(row.cells[0])]
    if len(rows) != count:
        return None, ""
    above = table.rows[: table.rows.index(rows[0])]
    for at in range(min(len(row.cells) for row in rows)):
        column = np.array([table.number(row.cells[at]) or np.nan for row in rows])
        if np.isfinite(column).all() and mostly_monotonic(column) and not are_band_numbers(column):
            return column, above[-1].cells[at] if above and at < len(above[-1].cells) else ""
    return None, ""
