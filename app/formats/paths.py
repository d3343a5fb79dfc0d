"""From a location that the analyst gave to the files that it means."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from algorithms.errors import InputError
from app.demos.catalog import DEMO_PREFIX

PROJECT_SUFFIX = ".endmix"
TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
FAMILIES = ((".hdr", ".img", ".dat", ".raw", ".bsq", ".bil", ".bip", ".sli", ""), (".shp", ".dbf", ".prj", ".shx"))


def is_project(location: str) -> bool:
    return location.lower().endswith(PROJECT_SUFFIX)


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
