"""Spectra in the text layouts of ENVI's plots, the ECOSTRESS and ASTER libraries, and USGS splib07."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from app.formats.delimited_text import is_number, parse_table
from app.formats.evidence import Evidence
from app.formats.spectra.gathering import known
from app.formats.spectra.usgs_records import is_record
from app.formats.text_decoding import read_text
from app.formats.wavelength_units import to_nanometres
from app.model.notice import doubt, note
from app.model.scene import Source
from app.model.spectra import Spectra

_USGS_TITLE = re.compile(r"\s*(?:splib0\d\w*|s0\d\w*)\s+Record=\d+:\s*(.*)", re.IGNORECASE)
_X_UNITS = re.compile(r"^\s*X Units\s*:", re.IGNORECASE | re.MULTILINE)
_COLUMN = re.compile(r"^\s*Column\s+\d+\s*:(.*)$", re.IGNORECASE | re.MULTILINE)
FOLDERS_SEARCHED_UPWARD = 3


def is_envi_plot(evidence: Evidence) -> bool:
    return evidence.text.lstrip().upper().startswith("ENVI ASCII PLOT")


def is_usgs(evidence: Evidence) -> bool:
    return _USGS_TITLE.match(evidence.text) is not None


def is_ecostress(evidence: Evidence) -> bool:
    return _X_UNITS.search(evidence.text) is not None


def read_envi_plot(path: Path) -> Spectra:
    text = read_text(path)
    labels = [re.sub(r"~~\d+.*|##.*", "", label).strip() for label in _COLUMN.findall(text)]
    if len(labels) < 2:
        raise InputError(f"{path.name} should name its columns, in lines such as 'Column 2: grass'.")
    table = parse_table(_COLUMN.sub("", text), path.name)
    rows = [table.numbers(row, range(len(labels))) for row in table.rows if is_number(row.cells[0])]
    if len(rows) < 2:
        raise InputError(f"{path.name} has no rows of numbers.")
    axis, *values = np.array(rows).T
    return _spectra(tuple(labels[1:]), np.array(values), axis, labels[0], path)


def read_ecostress(path: Path) -> Spectra:
    lines = read_text(path).split("\n")
    last_field = max(at for at, line in enumerate(lines) if re.match(r"\s*[A-Za-z][\w .]*:", line))
    pairs = (line.partition(":") for line in lines[: last_field + 1])
    fields = {key.strip().lower(): " ".join(value.split()) for key, _, value in list(pairs)[::-1]}
    rows, malformed = [], []
    for number, line in enumerate(lines[last_field + 1 :], start=last_field + 2):
        try:
            x, y = (float(cell.replace(",", ".")) for cell in line.split())
            rows += [(x, y)] * (x > 0)
        except ValueError:
            malformed += [number] * bool(line.strip() and rows)  # text before the numbers is a wrapped field
    if len(rows) < 2:
        raise InputError(f"{path.name} has no rows of wavelength and value.")
    axis, values = np.array(rows).T
    y_units = fields.get("y units", "").lower()
    percent = "percent" in y_units or "%" in y_units
    spectra = _spectra(
        (fields.get("name") or path.stem,),
        values[None] / (100 if percent else 1),
        axis,
        fields.get("x units", ""),
        path,
    )
    notices = [note(f"Skipped {len(malformed)} malformed rows, the first at line {malformed[0]}.")] if malformed else []
    notices += [note("This spectrum is transmittance, not reflectance.")] * y_units.startswith("trans")
    stated = fields.get("number of x values", "")
    if stated.isdecimal() and int(stated) > len(rows) + len(malformed):
        notices.append(doubt(f"The header promises {stated} rows, and {len(rows)} are usable. Is the file cut short?"))
    return replace(spectra, notices=(*spectra.notices, *notices))


def _column(text: str, path: Path) -> Floats:
    try:
        return np.array([float(word.replace(",", ".")) for word in text.lstrip().partition("\n")[2].split()])
    except ValueError as error:
        raise InputError(f"{path.name} should have one number a line after its title: {error}.") from None


def read_usgs(path: Path) -> Spectra:
    """Its wavelengths are in a file of their own, in a folder above: the nearest of its length and instrument."""
    text = read_text(path)
    title = _USGS_TITLE.match(text)
    name, values = " ".join(title[1].split()) if title else path.stem, _column(text, path)
    # A file of error bars may have the title of the spectrum that they belong to.
    name = path.stem if is_record(path.stem) else name
    instrument = re.search(r"ASD|BECK|AVIRIS|NIC4", name)
    for folder in list(path.parents)[:FOLDERS_SEARCHED_UPWARD]:
        files = [each for each in sorted(folder.glob("*.[tT][xX][tT]")) if "wavelengths" in each.name.lower()]
        fitting = {each: axis for each in files if len(axis := _column(read_text(each), each)) == len(values)}
        preferred = [each for each in fitting if instrument and instrument[0] in each.name.upper()] or list(fitting)
        if preferred:
            return _spectra((name,), values[None], fitting[preferred[0]], "µm", path)
    raise InputError(
        f"{path.name} is a USGS spectrum of {len(values)} channels, whose wavelengths are in a separate file. "
        "Put the library's matching Wavelengths file beside it, or in the folder above."
    )


def _spectra(names: tuple[str, ...], values: Floats, axis: Floats, unit: str, path: Path) -> Spectra:
    bands = to_nanometres(axis, unit)
    return Spectra(names, known(values), bands.wavelengths_nm, Source(str(path), files=(path,)), bands.notices)
