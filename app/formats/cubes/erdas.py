"""ERDAS 7.x LAN and GIS files, with wavelengths from an AVIRIS `.spc` file of the same name."""

import struct
from pathlib import Path

import numpy as np

from algorithms.errors import InputError
from app.formats.cubes.wavelength_lists import read_wavelengths
from app.formats.evidence import Evidence
from app.formats.wavelength_units import Bands
from app.model.cube import ArrayCube
from app.model.georeference import Georeference
from app.model.mapped_files import guarded
from app.model.scene import Scene, Source

HEADER_BYTES = 128
PACKINGS = {0: "u1", 2: "i2"}


def is_erdas(evidence: Evidence) -> bool:
    start = evidence.start
    return evidence.suffix in (".lan", ".gis") and start[:6] in (b"HEAD74", b"HEADER") and len(start) >= HEADER_BYTES


def read_erdas(path: Path) -> Scene:
    header = Evidence(path).start
    # Nothing states the byte order, but only one makes the band count small.
    order = min("<>", key=lambda order: struct.unpack_from(f"{order}H", header, 8)[0])
    sizes = "2i" if header[:6] == b"HEAD74" else "2f"
    packing, count, cols, rows = struct.unpack_from(f"{order}2H6x{sizes}", header, 6)
    if packing not in PACKINGS or not all(1 <= size < 2**31 for size in (count, cols, rows)):
        raise InputError(f"{path.name} is not an ERDAS image of 8 or 16 bits.")
    shape, dtype = (int(rows), count, int(cols)), np.dtype(order + PACKINGS[packing])
    needed = HEADER_BYTES + shape[0] * count * shape[2] * dtype.itemsize
    if path.stat().st_size < needed:
        raise InputError(
            f"{path.name} is truncated: it holds {path.stat().st_size:,} bytes, and its header describes {needed:,}."
        )
    x, y, width, height = struct.unpack_from(f"{order}4f", header, 112)
    placed = (
        Georeference((x - width / 2, width, 0, y + height / 2, 0, -height))
        if 0 < width < 1e9 and 0 < height < 1e9
        else None
    )
    table = path.with_suffix(".spc")
    bands = read_wavelengths(table, count) if table.is_file() and count > 1 else Bands()
    cube = ArrayCube(guarded(np.memmap(path, dtype, "r", HEADER_BYTES, shape)).transpose(0, 2, 1))
    return Scene(
        path.name,
        cube,
        Source(str(path), files=(path,)),
        bands.wavelengths_nm,
        georeference=placed,
        notices=bands.notices,
    )
