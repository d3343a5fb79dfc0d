"""Leaves out what USGS's libraries keep among their spectra: wavelengths, resolution and error bars."""

import re
from dataclasses import replace
from itertools import compress

from algorithms.errors import InputError
from app.model.library_names import readable
from app.model.notice import Notice, note
from app.model.spectra import Spectra

_RECORD = re.compile(
    r".*error ?bars|data value = channel"
    r"|(wavelengths?|wavenumbers?|resolution|bandpass) .*(micron|fwhm|\bcm|ASD|BECK|NIC|AVIRIS|\d ?ch\b)",
    re.IGNORECASE,
)


def is_record(name: str) -> bool:
    """Whether a spectrum's or a file's name is that of such a record."""
    return _RECORD.match(readable(name).replace("_", " ").strip()) is not None


def told_of_records(count: int) -> list[Notice]:
    text = f"Left out {count:,} of its records, which are wavelengths, resolution or error bars, and not spectra."
    return [note(text)] * bool(count)


def without_records(spectra: Spectra, name: str) -> Spectra:
    """Keep only a library's spectra, each with the number that it has in the file."""
    kept = [not is_record(each) for each in spectra.names]
    if all(kept):
        return spectra
    if not any(kept):
        raise InputError(
            f"{name} holds wavelengths, resolution or error bars, and no spectrum. Choose a sample's file."
        )
    return replace(
        spectra,
        names=tuple(compress(spectra.names, kept)),
        values=spectra.values[kept],
        colours=tuple(compress(spectra.colours, kept)),
        attributes={key: tuple(compress(cells, kept)) for key, cells in spectra.attributes.items()},
        numbers=tuple(compress(range(1, len(kept) + 1), kept)),
        notices=(*spectra.notices, *told_of_records(kept.count(False))),
    )
