"""Saves spectra with their names and attributes, as an ENVI library or a table."""

from collections.abc import Collection
from pathlib import Path

from algorithms.errors import InputError
from app.formats.delimited_text import Cell, write_table
from app.formats.safe_writing import staged_with_companions
from app.formats.spectra.envi_library import write_library
from app.formats.spectra.tables.layouts import write_spectra
from app.model.notice import Notice
from app.model.spectra import Spectra

SAVED_KINDS = {"ENVI spectral library": "*.sli", "CSV": "*.csv"}


def save_spectra(path: Path, spectra: Spectra, inputs: Collection[Path] = ()) -> list[Notice]:
    """Write the kind of file that the path's ending names, and tell of any file that was kept out of its way.

    An ENVI library's attributes go in a table beside it. A table with attributes has a spectrum in each row.
    """
    if f"*{path.suffix.lower()}" not in SAVED_KINDS.values():
        raise InputError(f"Spectra cannot be saved as {path.name}. End the name in .sli or .csv.")
    names, values, wavelengths, notices = spectra.names, spectra.values, spectra.wavelengths_nm, list[Notice]()
    labels: list[list[Cell]] = [
        ["spectra names", *spectra.attributes],
        *map(list, zip(names, *spectra.attributes.values(), strict=True)),
    ]
    with staged_with_companions(path, notices.append, inputs=[*inputs, *spectra.source.files]) as staging:
        if path.suffix.lower() == ".sli":
            write_library(staging, names, values, wavelengths, spectra.fwhm_nm)
            if spectra.attributes:
                write_table(staging.with_suffix(".csv"), labels)
        elif spectra.attributes and wavelengths is not None:
            numbers = [[f"{each:.10g} nm" for each in wavelengths], *values.tolist()]
            write_table(staging, [[*words, *row] for words, row in zip(labels, numbers, strict=True)])
        else:
            write_spectra(staging, names, values, wavelengths)
    return notices
