"""Chooses the reader for a file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from algorithms.errors import InputError
from app.formats import demos, envi
from app.formats.envi_library import is_library, read_library
from app.formats.gdal import read_with_gdal
from app.formats.matlab import read_matlab
from app.formats.npy import read_npy
from app.formats.spectra_table import parse_spectra
from app.formats.survey import surveyed
from app.formats.text import read_text
from app.model.scene import Scene
from app.model.spectra import Spectra

SCENE_PATTERNS = "*.hdr *.img *.dat *.raw *.bsq *.bil *.bip *.tif *.tiff *.mat *.npy"
TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
SPECTRA_PATTERNS = "*.sli *.hdr *.csv *.tsv *.txt"


def open_scene(location: str, variable: str | None = None) -> Scene:
    """Opens a path or `demo:name`. `variable` chooses among the cubes of a file that holds several."""
    if location.startswith(demos.PREFIX):
        return demos.open_demo(location)
    with existing(location) as path:
        return surveyed(_read_scene(path, variable))


def open_spectra(location: str) -> Spectra:
    with existing(location) as path:
        if path.suffix.lower() not in TEXT_SUFFIXES and (located := envi.locate(path)):
            return read_library(*located)
        return parse_spectra(read_text(path), path)


def is_spectra(location: str) -> bool:
    """Whether it is a file of spectra rather than a cube."""
    if location.startswith(demos.PREFIX):
        return False
    with existing(location) as path:
        if path.suffix.lower() in (".mat", ".npy", ".tif", ".tiff"):
            return False
        located = None if path.suffix.lower() in TEXT_SUFFIXES else envi.locate(path)
        return is_library(located[0]) if located else path.suffix.lower() in TEXT_SUFFIXES


@contextmanager
def existing(location: str) -> Iterator[Path]:
    path = Path(location).expanduser().absolute()
    try:
        if path.is_dir():
            raise InputError(f"{location} is a folder. Choose a file inside it.")
        if not path.is_file():
            raise InputError(f"{location} was not found. Check its name and folder.")
        if path.stat().st_size == 0:
            raise InputError(f"{path.name} is empty.")
        yield path
    except OSError as error:
        raise InputError(f"{error.filename or location} cannot be read: {error.strerror or error}.") from None


def _read_scene(path: Path, variable: str | None) -> Scene:
    suffix = path.suffix.lower()
    if suffix == ".mat":
        return read_matlab(path, variable)
    if variable is not None:
        raise InputError(f"{path.name} has no variables to choose from; only MATLAB files do.")
    if suffix == ".npy":
        return read_npy(path)
    if suffix not in (".tif", ".tiff") and (located := envi.locate(path)):
        if is_library(located[0]):
            raise InputError(f"{path.name} is a spectral library, not a cube.")
        return envi.read_envi(*located)
    return read_with_gdal(path)
