"""Chooses the reader for a file of spectra."""

from dataclasses import replace

from algorithms.errors import InputError
from app.demos.catalog import DEMO_PREFIX, demo_titles, open_demo
from app.formats.cubes.envi.reader import is_library, locate_envi
from app.formats.cubes.opening import SELF_DESCRIBING
from app.formats.cubes.sensors.hyperion import PRODUCT_FILE
from app.formats.paths import TEXT_SUFFIXES, existing
from app.formats.spectra.envi_library import read_library
from app.formats.spectra.text_libraries import read_text_spectra
from app.model.spectra import Spectra

SPECTRA_PATTERNS = "*.sli *.hdr *.csv *.tsv *.txt"


def open_spectra(location: str) -> Spectra:
    if location.startswith(DEMO_PREFIX):
        return open_demo(location, "spectra")
    with existing(location) as path:
        if path.suffix.lower() in SELF_DESCRIBING:
            raise InputError(f"{path.name} is not a file of spectra. Use an ENVI library, or a table such as CSV.")
        located = None if path.suffix.lower() in TEXT_SUFFIXES else locate_envi(path)
        spectra = read_library(*located) if located else read_text_spectra(path)
    # They are shown among the scene's own, so each says which file it is about.
    named = (notice if path.name in notice.text else notice.about(path.name) for notice in spectra.notices)
    return replace(spectra, notices=tuple(named))


def is_spectra(location: str) -> bool:
    """Whether it is a file of spectra rather than a cube."""
    if location.startswith(DEMO_PREFIX):
        return location in demo_titles("spectra")
    with existing(location) as path:
        if path.suffix.lower() in SELF_DESCRIBING or PRODUCT_FILE.fullmatch(path.name):
            return False
        located = None if path.suffix.lower() in TEXT_SUFFIXES else locate_envi(path)
        return is_library(located[0]) if located else path.suffix.lower() in TEXT_SUFFIXES
