"""Chooses the reader for a file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from algorithms.errors import InputError
from app.formats import demos, envi
from app.formats.matlab import read_matlab
from app.formats.npy import read_npy
from app.formats.spectra_table import parse_spectra
from app.formats.survey import surveyed
from app.formats.text import read_text
from app.model.scene import Scene
from app.model.spectra import Spectra

SCENE_PATTERNS = "*.hdr *.img *.dat *.raw *.bsq *.bil *.bip *.mat *.npy"
SPECTRA_PATTERNS = "*.csv *.tsv *.txt"


def open_scene(location: str, variable: str | None = None) -> Scene:
    """Opens a path or `demo:name`. `variable` chooses among the cubes of a file that holds several."""
    if location.startswith(demos.PREFIX):
        return demos.open_demo(location)
    with _existing(location) as path:
        return surveyed(_read_scene(path, variable))


def open_spectra(location: str) -> Spectra:
    with _existing(location) as path:
        return parse_spectra(read_text(path), path)


def is_spectra(location: str) -> bool:
    return f"*{Path(location).suffix.lower()}" in SPECTRA_PATTERNS.split()


@contextmanager
def _existing(location: str) -> Iterator[Path]:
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
    if located := envi.locate(path):
        return envi.read_envi(*located)
    raise InputError(
        f"{path.name} is not a cube that Endmix can read. It opens ENVI (a data file with its .hdr beside it), "
        "MATLAB .mat and NumPy .npy files."
    )
