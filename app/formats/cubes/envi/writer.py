"""Writes ENVI rasters that other readers take without quirks: ASCII, little-endian, band-sequential."""

import textwrap
import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from algorithms.errors import InputError
from app.formats.cubes.envi.map_info import map_entries
from app.model.colours import rgb
from app.model.georeference import Georeference
from app.model.result import Planes

ROWS_PER_WRITE = 512
_SAFE_IN_LISTS = str.maketrans({",": ";", "{": "(", "}": ")", "\n": " ", "\r": " "})


def write_envi(path: Path, planes: Planes, georeference: Georeference | None) -> Iterator[None]:
    """Writes `path` and its header, pausing between blocks so that the caller can give up."""
    count, rows, cols = planes.data.shape
    placement = map_entries(georeference) if georeference else {}
    if placement is None:
        raise InputError("This scene's map grid is sheared, which ENVI cannot describe. Export it as GeoTIFF.")
    entries = {
        "description": braced([planes.title]),
        **layout_entries(rows, cols, count, *(("ENVI Classification", 1) if planes.classes else ("ENVI Standard", 4))),
        **(_class_entries(planes.classes) if planes.classes else {"data ignore value": "nan"}),
        **placement,
        "band names": braced(planes.names),
    }
    if planes.wavelengths_nm:
        entries |= {"wavelength units": "Nanometers", "wavelength": braced(planes.wavelengths_nm)}
    if planes.fwhm_nm:
        entries["fwhm"] = braced(planes.fwhm_nm)
    if planes.bad_bands:
        entries["bbl"] = braced(int(band not in planes.bad_bands) for band in range(count))
    write_header(path.with_suffix(".hdr"), entries)
    with path.open("wb") as file:
        for plane in planes.data:
            for start in range(0, rows, ROWS_PER_WRITE):
                file.write(
                    np.ascontiguousarray(plane[start : start + ROWS_PER_WRITE], "u1" if planes.classes else "<f4").data
                )
                yield


def _class_entries(classes: tuple[tuple[str, str], ...]) -> dict[str, str]:
    names, colours = zip(("Unclassified", "#000000"), *classes, strict=True)
    return {
        "data ignore value": "0",
        "classes": str(len(names)),
        "class names": braced(names),
        "class lookup": braced(level for colour in colours for level in rgb(colour)),
    }


def layout_entries(rows: int, cols: int, bands: int, file_type: str, data_type: int) -> dict[str, str]:
    return {
        "samples": str(cols),
        "lines": str(rows),
        "bands": str(bands),
        "header offset": "0",
        "file type": file_type,
        "data type": str(data_type),
        "interleave": "bsq",
        "byte order": "0",
    }


def write_header(path: Path, entries: dict[str, str]) -> None:
    lines = ["ENVI", *(f"{key} = {value}" for key, value in entries.items())]
    path.write_text("\n".join(lines) + "\n", encoding="ascii", errors="replace", newline="\n")


def braced(items: Iterable[object]) -> str:
    """A list, wrapped between its items, whose text cannot break out of it."""
    unbreakable = [_ascii(str(item)).translate(_SAFE_IN_LISTS).lstrip("; ").replace(" ", "\0") for item in items]
    lines = textwrap.wrap(", ".join(unbreakable), 100, break_long_words=False, break_on_hyphens=False)
    return "{" + "\n  ".join(lines).replace("\0", " ") + "}"


def _ascii(text: str) -> str:
    bare = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return bare.encode("ascii", "backslashreplace").decode()
