"""The files of field spectrometers: ASD, Spectra Vista and Spectral Evolution."""

import re
import struct
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from algorithms.spectra.detector_steps import matched_at_overlaps
from app.formats.evidence import Evidence
from app.formats.spectra.detector_joins import with_joins_mended, with_steps_noted
from app.formats.spectra.gathering import Single, gathered
from app.formats.spectra.tables.headings import BRIGHTEST_FRACTION
from app.formats.text_decoding import read_text
from app.model.notice import Notice, doubt
from app.model.scene import Source
from app.model.spectra import Spectra

ASD_HEADER, ASD_TYPES, LARGEST_ASD = 484, {0: "<f4", 1: "<i4", 2: "<f8"}, 2**22
ASD_JOINS = 444
"""Where the header has the wavelengths at which the first two detectors end."""
_DATA_OF_SIG = re.compile(r"^\s*data\s*=.*$", re.IGNORECASE | re.MULTILINE)
_DATA_OF_SED = re.compile(r"^\s*Data:\s*\n\s*((?:Chan\S*\s+)?Wvl.*)$", re.IGNORECASE | re.MULTILINE)
NO_REFERENCE = doubt("It has no white reference, so its values are counts or radiance, and not reflectance.")


def is_asd(evidence: Evidence) -> bool:
    return (
        re.match(rb"as\d|ASD", evidence.start) is not None
        and not evidence.text
        and evidence.suffix not in (".img", ".raw", ".dat")
    )


def is_sig(evidence: Evidence) -> bool:
    return bool(
        _DATA_OF_SIG.search(evidence.text) and (evidence.suffix == ".sig" or "Spectra Vista" in evidence.text[:200])
    )


def is_sed(evidence: Evidence) -> bool:
    return bool(_DATA_OF_SED.search(evidence.text))


def read_asd(path: Path) -> Spectra:
    """Both spectra are counts, whatever the header calls the file."""
    with path.open("rb") as file:
        raw = file.read(LARGEST_ASD)
    if len(raw) < ASD_HEADER:
        raise InputError(f"{path.name} is cut short: it has no whole ASD header.")
    (first, step, kind), (channels,) = struct.unpack_from("<2fB", raw, 191), struct.unpack_from("<H", raw, 204)
    if kind not in ASD_TYPES or channels < 2 or not (100 < first < 20_000 and 0 < step < 1000):
        raise InputError(f"{path.name} is damaged: its ASD header has no usable wavelengths or type of number.")
    size = channels * np.dtype(ASD_TYPES[kind]).itemsize

    def spectrum(start: int) -> Floats:
        if len(raw) < start + size:
            raise InputError(f"{path.name} is cut short: it holds {len(raw):,} bytes of at least {start + size:,}.")
        with np.errstate(all="ignore"):
            return np.frombuffer(raw, ASD_TYPES[kind], channels, start).astype(np.float64)

    values, after, notices = spectrum(ASD_HEADER), ASD_HEADER + size, list[Notice]()
    # The oldest files end with the one spectrum.
    has_reference = raw[:2] == b"as"
    reference = (
        spectrum(after + 20 + int.from_bytes(raw[after + 18 : after + 20], "little"))
        if has_reference
        else np.zeros(channels)
    )
    if np.mean(reference > 0) > 0.5:
        values = ratio(values, reference)
        notices += [doubt("It says that no white reference was taken, so the one that it holds may be old.")] * (
            not any(raw[after : after + 2])
        )
    elif np.mean(values > BRIGHTEST_FRACTION) > 0.5:
        notices.append(NO_REFERENCE)
    read = spectra_of_file(path, np.round(first + step * np.arange(channels), 3), values, notices)
    # Counts step by each detector's gain, which is no fault.
    return read if NO_REFERENCE in notices else with_joins_mended(read, struct.unpack_from("<2f", raw, ASD_JOINS))


def read_sig(path: Path) -> Spectra:
    text = read_text(path)
    start = _DATA_OF_SIG.search(text)
    if start is None:
        raise InputError(f"{path.name} has no line 'data='.")
    table = _numbers(text, start.end(), path)
    if table.shape[1] < 4:
        raise InputError(f"{path.name} should have four columns: nm, reference, target and percent.")
    read = spectra_of_file(path, table[:, 0], table[:, -1] / 100)
    return with_steps_noted(read, matched_at_overlaps(read.values[0], table[:, 0])[None])


def read_sed(path: Path) -> Spectra:
    text = read_text(path)
    start = _DATA_OF_SED.search(text)
    if start is None:
        raise InputError(f"{path.name} has no column 'Wvl' under 'Data:'.")
    labels, table = (
        [each.strip().lower() for each in re.split(r"\t|\s{2,}", start[1].strip())],
        _numbers(text, start.end(), path),
    )
    if len(labels) != table.shape[1] or "wvl" not in labels or len(labels) < 2:
        raise InputError(f"{path.name} has {len(labels)} headings, parted by tabs, for {table.shape[1]} columns.")

    def column(pattern: str) -> Floats | None:
        return next((table[:, at] for at, label in enumerate(labels) if re.search(pattern, label)), None)

    axis, stated = table[:, labels.index("wvl")], re.search(r"(?im)^Channels:\s*(\d{1,9})\s*$", text)
    notices = (
        [doubt(f"It promises {stated[1]} channels, and has {len(axis)}. Is it cut short?")]
        if stated and int(stated[1]) > len(axis)
        else []
    )
    for pattern, white in ((r"^reflect.*%", 100), (r"^reflect.*\[1", 1), (r"tgt\./ref.*%", 100), (r"tgt\./ref", 1)):
        if (values := column(pattern)) is not None:
            return spectra_of_file(path, axis, values / white, notices)
    target, reference = column(r"\(target"), column(r"\(ref")
    if target is not None and reference is not None:
        return spectra_of_file(path, axis, ratio(target, reference), notices)
    return spectra_of_file(path, axis, table[:, -1] if target is None else target, [NO_REFERENCE, *notices])


def ratio(target: Floats, reference: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return np.where(reference > 0, target / reference, np.nan)


def _numbers(text: str, start: int, path: Path) -> Floats:
    rows: list[list[float]] = []
    for number, line in enumerate(text[start:].split("\n"), text.count("\n", 0, start) + 1):
        try:
            row = [float(word) for word in line.replace(",", ".").replace("\u2212", "-").split()]
        except ValueError:
            raise InputError(f"In {path.name}, line {number} is not a row of numbers: '{line[:40]}'.") from None
        if row and rows and len(row) != len(rows[0]):
            raise InputError(f"In {path.name}, line {number} has {len(row)} numbers, and the first row {len(rows[0])}.")
        rows += [row] * bool(row)
    if len(rows) < 2:
        raise InputError(f"{path.name} has no rows of numbers.")
    return np.array(rows)


def name_of(path: Path) -> str:
    """Name a spectrum after its file. An ending that is a number tells it from its neighbours, and stays."""
    return path.name if path.suffix[1:].isdecimal() else path.stem


def spectra_of_file(
    path: Path, axis: Floats, values: Floats, notices: Sequence[Notice] = (), unit: str | None = "nm"
) -> Spectra:
    """Give a file's spectrum its name, with a number if `values` are (spectra, bands) of several."""
    rows = np.atleast_2d(values)
    singles = [Single(name_of(path) + f" {at}" * (len(rows) > 1), axis, row, unit) for at, row in enumerate(rows, 1)]
    return gathered(singles, Source(str(path), files=(path,)), path.name, notices)
