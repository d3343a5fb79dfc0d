"""Writes ENVI rasters that other readers take without quirks: ASCII, little-endian, band-sequential."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from urllib.parse import quote

import numpy as np

from algorithms.errors import InputError
from app.formats.cubes.envi.header import EXACT, as_ascii
from app.formats.cubes.envi.map_info import map_entries, point_entries
from app.model.cache import hand_over
from app.model.colours import rgb
from app.model.georeference import ControlPoints, Placement
from app.model.result import Planes

ROWS_PER_WRITE = 512


def write_envi(path: Path, planes: Planes, placed: Placement, *, is_last_use: bool = False) -> Iterator[None]:
    """Writes `path` and its header, pausing between blocks so that the caller can give up.

    At their last use, planes that are on disk may become the file.
    """
    count, rows, cols = planes.data.shape
    placement = point_entries(placed) if isinstance(placed, ControlPoints) else map_entries(placed) if placed else {}
    if placement is None:
        what = "control points are in no known system" if isinstance(placed, ControlPoints) else "map grid is sheared"
        raise InputError(f"This scene's {what}, which ENVI cannot describe. Export it as GeoTIFF.")
    entries = {
        "description": braced([planes.title]),
        **layout_entries(rows, cols, count, *(("ENVI Classification", 1) if planes.classes else ("ENVI Standard", 4))),
        **(_class_entries(planes.classes) if planes.classes else {"data ignore value": "nan"}),
        **placement,
        **named("band names", planes.names),
    }
    if planes.wavelengths_nm:
        entries |= {"wavelength units": "Nanometers", "wavelength": braced(planes.wavelengths_nm)}
    if planes.fwhm_nm:
        entries["fwhm"] = braced(planes.fwhm_nm)
    if planes.bad_bands:
        entries["bbl"] = braced(int(band not in planes.bad_bands) for band in range(count))
    write_header(path.with_suffix(".hdr"), entries)
    stored_as = np.dtype("u1" if planes.classes else "<f4")
    if is_last_use and planes.data.dtype == stored_as and hand_over(planes.data, path):
        return
    with path.open("wb") as file:
        for plane in planes.data:
            for start in range(0, rows, ROWS_PER_WRITE):
                file.write(np.ascontiguousarray(plane[start : start + ROWS_PER_WRITE], stored_as).data)
                yield


def _class_entries(classes: tuple[tuple[str, str], ...]) -> dict[str, str]:
    names, colours = zip(("Unclassified", "#000000"), *classes, strict=True)
    return {
        "data ignore value": "0",
        "classes": str(len(names)),
        **named("class names", names),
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


def named(key: str, names: Sequence[str]) -> dict[str, str]:
    """Names that ASCII or a list would alter are also given exactly, under a key that other programs pass over."""
    is_altered = any(as_ascii(name) != name for name in names)
    return {key: braced(names)} | (
        {f"{EXACT} {key}": braced(quote(name, errors="replace") for name in names)} if is_altered else {}
    )


def braced(items: Iterable[object]) -> str:
    """A list, wrapped between its items, whose text cannot break out of it."""
    unbreakable = [as_ascii(str(item)).replace(" ", "\0") for item in items]
    lines = textwrap.wrap(", ".join(unbreakable), 100, break_long_words=False, break_on_hyphens=False)
    return "{" + "\n  ".join(lines).replace("\0", " ") + "}"
