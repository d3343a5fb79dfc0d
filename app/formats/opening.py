"""Chooses the reader for a file."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from algorithms.errors import InputError
from app.formats import envi
from app.formats.envi_library import is_library, read_library
from app.formats.erdas import read_erdas
from app.formats.gdal import read_with_gdal
from app.formats.hdf import is_hdf, opened_hdf
from app.formats.matlab import finest_variable, read_matlab
from app.formats.npy import read_npy
from app.formats.sensors.emit import read_emit
from app.formats.sensors.enmap import read_enmap
from app.formats.sensors.hyperion import PRODUCT_FILE, read_hyperion
from app.formats.sensors.neon import read_neon
from app.formats.sensors.prisma import read_prisma
from app.formats.sensors.tanager import read_tanager
from app.formats.spectra_text import read_text_spectra
from app.formats.survey import surveyed
from app.model.scene import Scene
from app.model.spectra import Spectra
from app.samples.catalog import DEMO_PREFIX, demo_titles, open_demo

SCENE_PATTERNS = (
    "*.hdr *.img *.dat *.raw *.bsq *.bil *.bip *.tif *.tiff *.mat *.npy *.nc *.h5 *.he5 *.lan *.jp2 *METADATA.XML"
)
TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
SELF_DESCRIBING = (".mat", ".npy", ".tif", ".tiff", ".nc", ".h5", ".he5", ".xml", ".jp2", ".png", ".jpg")
"""These are never ENVI data, even with a header of the same name beside them."""
SPECTRA_PATTERNS = "*.sli *.hdr *.csv *.tsv *.txt"
FAMILIES = ((".hdr", ".img", ".dat", ".raw", ".bsq", ".bil", ".bip", ".sli", ""), (".shp", ".dbf", ".prj", ".shx"))


def open_scene(location: str, variable: str | None = None) -> Scene:
    """Opens a path or `demo:name`. `variable` chooses among the cubes of a file that holds several."""
    if location.startswith(DEMO_PREFIX):
        return open_demo(location)
    with existing(location) as path:
        return surveyed(_read_scene(path, variable))


def open_finest(location: str) -> Scene:
    """As `open_scene`, but of a MATLAB file's images it takes the one with most pixels, or the one named after a #."""
    file, _, variable = location.rpartition("#")
    if file.lower().endswith(".mat"):
        return open_scene(file, variable)
    if not location.lower().endswith(".mat"):
        return open_scene(location)
    with existing(location) as path:
        return open_scene(location, finest_variable(path))


def open_spectra(location: str) -> Spectra:
    if location.startswith(DEMO_PREFIX):
        return open_demo(location, "spectra")
    with existing(location) as path:
        if path.suffix.lower() in SELF_DESCRIBING:
            raise InputError(f"{path.name} is not a file of spectra. Use an ENVI library, or a table such as CSV.")
        located = None if path.suffix.lower() in TEXT_SUFFIXES else envi.locate(path)
        spectra = read_library(*located) if located else read_text_spectra(path)
    # They are shown among the scene's own, so each says which file it is about.
    named = (notice if path.name in notice else f"{path.name}: {notice}" for notice in spectra.notices)
    return replace(spectra, notices=tuple(named))


def is_spectra(location: str) -> bool:
    """Whether it is a file of spectra rather than a cube."""
    if location.startswith(DEMO_PREFIX):
        return location in demo_titles("spectra")
    with existing(location) as path:
        if path.suffix.lower() in SELF_DESCRIBING or PRODUCT_FILE.fullmatch(path.name):
            return False
        located = None if path.suffix.lower() in TEXT_SUFFIXES else envi.locate(path)
        return is_library(located[0]) if located else path.suffix.lower() in TEXT_SUFFIXES


def anchored(location: str) -> str:
    if location.startswith(DEMO_PREFIX):
        return location
    path = full_path(location)
    return str(path.parent.resolve() / path.name if ".." in path.parts else path)


def full_path(location: str) -> Path:
    # pathlib would raise for a ~ that names no user.
    return Path(os.path.expanduser(location)).absolute()  # noqa: PTH111


def files_of(location: str) -> list[Path]:
    """With those that may belong to it: the other half of an ENVI pair, or the rest of a shapefile."""
    path = full_path(location)
    family = next((each for each in FAMILIES if path.suffix.lower() in each and path.name), ())
    return [path, *(other for suffix in family if (other := path.with_suffix(suffix)) != path and other.is_file())]


@contextmanager
def existing(location: str) -> Iterator[Path]:
    path = full_path(location)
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
    for read in (read_enmap, read_hyperion, read_erdas, _read_hdf_product):
        if scene := read(path):
            return scene
    if suffix in TEXT_SUFFIXES:
        raise InputError(f"{path.name} is a text file. It may hold spectra, but it is not a cube.")
    if suffix not in SELF_DESCRIBING and (located := envi.locate(path)):
        if is_library(located[0]):
            raise InputError(f"{path.name} is a spectral library, not a cube.")
        return envi.read_envi(*located)
    return read_with_gdal(path)


def _read_hdf_product(path: Path) -> Scene | None:
    if not is_hdf(path):
        return None
    with opened_hdf(path) as file:
        return next(
            (scene for read in (read_emit, read_prisma, read_neon, read_tanager) if (scene := read(file, path))), None
        )
