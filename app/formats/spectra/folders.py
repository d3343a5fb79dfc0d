"""A folder of files of spectra, as one library."""

from collections.abc import Callable, Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from algorithms.errors import InputError
from algorithms.interruption import stop_point
from app.formats.evidence import Evidence, Format, format_of
from app.formats.spectra.gathering import Single, gathered
from app.formats.spectra.measurements import HIGHEST_ABSORBANCE, level_of
from app.formats.spectra.spectrometers import NO_REFERENCE
from app.formats.spectra.usgs_records import is_record, told_of_records
from app.model.ids_and_names import first_few
from app.model.notice import Notice, doubt, note
from app.model.scene import Source
from app.model.spectra import Spectra

MOST_FILES, MOST_NAMED = 20_000, 5
MOST_LISTED, MOST_TRIED = 100_000, 100
"""Entries that are listed, and files that are opened to tell whether a folder is one of spectra."""
OWN_ENDINGS = {".asd", ".sig", ".sed"}
USUAL_ENDINGS = {*OWN_ENDINGS, ".txt", ".ref", ".rad", ".raw", ".csv"}
RASTER_ENDINGS = {
    ".hdr", ".img", ".bil", ".bip", ".bsq", ".tif", ".tiff", ".jp2", ".vrt", ".lan", ".lbl",
    ".nc", ".nc4", ".h5", ".he5", ".hdf", ".hdf5", ".mat", ".npy",
}  # fmt: skip
OTHER_ENDINGS = {*RASTER_ENDINGS, ".jpg", ".jpeg", ".png", ".pdf", ".md", ".json", ".xml", ".xlsx", ".docx", ".zip"}
EXPORT_REPORT = "report.json"
Readers = Sequence[Format[Callable[[Path, str | None], Spectra]]]


def holds_spectra(folder: Path, formats: Readers, beside_rasters: Readers) -> bool:
    """Whether a folder is a library, as judged from a few of its files.

    Scenes and exports often have a table or a panel's spectrum with them, so there only `beside_rasters` count.
    """
    files = _files_in(folder)
    tried = sorted(filter(_may_be_spectra, files), key=lambda each: each.suffix.lower() not in OWN_ENDINGS)
    if any(each.suffix.lower() in RASTER_ENDINGS or each.name == EXPORT_REPORT for each in files):
        formats = beside_rasters
        tried = [each for each in tried if each.suffix.lower() in USUAL_ENDINGS or each.suffix[1:].isdigit()]
    # The first few, and some from all over: subfolders of notes or logs may come before those of spectra.
    sample = dict.fromkeys(tried[: MOST_TRIED // 2] + tried[:: 2 * len(tried) // MOST_TRIED + 1])
    return any(format_of(Evidence(each), formats) for each in sample)


def read_folder(folder: Path, formats: Readers) -> Spectra:
    """Read each file of spectra in a folder. A subfolder's name is the class of what it holds."""
    files = _files_in(folder)
    if sum(map(_may_be_spectra, files)) > MOST_FILES:
        raise InputError(f"{folder.name} holds over {MOST_FILES:,} files of spectra, which is the limit.")
    read, failed, others, records = dict[Path, Spectra](), list[InputError](), list[str](), 0
    for file in files:
        stop_point()
        found = format_of(Evidence(file), formats) if _may_be_spectra(file) else None
        if found and is_record(file.stem):
            records += 1
        elif found:
            try:
                read[file] = found.read(file, None)
            except InputError as error:
                failed.append(error)
        elif file.suffix.lower() in OWN_ENDINGS:
            failed.append(InputError(f"{file.name} is empty or damaged."))
        else:
            others.append(file.name)
    causes, hint = [str(error) for error in failed[:MOST_NAMED]], failed[0].hint if failed else ""
    if not read:
        raise InputError(f"No file in {folder.name} could be read as a spectrum. {' '.join(causes[:1])}", hint=hint)
    told = [*_notices_of(read), *_doubts_of_scale(read), *told_of_records(records)]
    if failed:
        told.append(doubt(f"Left out of {folder.name}: {len(failed)} of its files. {' '.join(causes)}", hint=hint))
    if others:
        told.append(note(f"Passed over, as not of a spectrometer or a library: {first_few(others, MOST_NAMED)}."))
    singles = [single for file, spectra in read.items() for single in _singles(spectra, file.relative_to(folder))]
    library = gathered(singles, Source(str(folder), files=tuple(read)), folder.name, told)
    return library.with_attributes({key: each for key, each in library.attributes.items() if any(each)})


def _files_in(folder: Path) -> list[Path]:
    """List a folder's files and those of its subfolders, three deep, without hidden ones."""
    entries = (each for pattern in ("*", "*/*", "*/*/*", "*/*/*/*") for each in folder.glob(pattern))
    depth = len(folder.parts)
    shown = (each for each in islice(entries, MOST_LISTED) if all(part[0] != "." for part in each.parts[depth:]))
    return sorted(filter(Path.is_file, shown))


def _may_be_spectra(file: Path) -> bool:
    return file.suffix.lower() not in OTHER_ENDINGS


def _singles(spectra: Spectra, place: Path) -> list[Single]:
    fields, nm = {"class": place.parts[0] if len(place.parts) > 1 else ""}, spectra.wavelengths_nm
    axis, unit = (np.arange(spectra.bands) + 1.0, None) if nm is None else (nm, "nm")
    return [
        Single(name, axis, values, unit, fields) for name, values in zip(spectra.names, spectra.values, strict=True)
    ]


def _notices_of(read: dict[Path, Spectra]) -> list[Notice]:
    """Give the files' notices, each once and doubts first, with the names of those that they are about."""
    names: dict[Notice, list[str]] = {}
    for file, spectra in read.items():
        for notice in spectra.notices:
            names.setdefault(notice, []).append(file.name)
    ordered = sorted(names, key=lambda notice: not notice.is_doubt)
    told = [notice.about(first_few(names[notice], MOST_NAMED)) for notice in ordered[:MOST_NAMED]]
    rest = list(dict.fromkeys(name for notice in ordered[MOST_NAMED:] if notice.is_doubt for name in names[notice]))
    return told + [doubt(f"Open these alone to see other doubts: {first_few(rest, MOST_NAMED)}.")] * bool(rest)


def _doubts_of_scale(read: dict[Path, Spectra]) -> list[Notice]:
    """Doubt tables in percent or counts that lie among fractions, since one scale is later found for them all."""
    levels = {file.name: level_of(each.values) for file, each in read.items() if NO_REFERENCE not in each.notices}
    large = [name for name, level in levels.items() if level > HIGHEST_ABSORBANCE]
    text = (
        f"These have values too large for fractions, unlike the rest: {first_few(large, MOST_NAMED)}. "
        "If they are in percent, put % in the heading of their values."
    )
    return [doubt(text)] * bool(large and min(levels.values()) <= 1)
