"""Finding an ENVI header's data file, and the reverse, and mapping that file into memory."""

import gzip
import sys
import zlib
from math import prod
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from algorithms.errors import InputError
from app.formats.cubes.envi.header import EnviHeader
from app.formats.evidence import Evidence
from app.formats.paths import named_like
from app.formats.pointers import check_link, named_file
from app.model.cache import allocate
from app.model.mapped_files import guarded
from app.model.notice import Notice, doubt, note

DATA_TYPES = {1: "u1", 2: "i2", 3: "i4", 4: "f4", 5: "f8", 12: "u2", 13: "u4", 14: "i8", 15: "u8"}
# For each interleave, which of (rows, cols, bands) each axis of the file is.
AXES = {"bsq": (2, 0, 1), "bil": (0, 2, 1), "bip": (0, 1, 2)}
DATA_SUFFIXES = {"", ".img", ".dat", ".sli", ".raw", ".bin", ".hyspex", ".bsq", ".bil", ".bip", ".rfl", ".gz"}
OTHER_SUFFIXES = {
    ".hdr", ".xml", ".csv", ".txt", ".json", ".geojson", ".png", ".jpg", ".pdf", ".prj", ".sta", ".ovr", ".enp",
    ".roi", ".tif", ".tiff", ".mat", ".npy", ".h5", ".nc", ".zip", ".endmix", ".log", ".qml",
    ".lbl", ".gain", ".spc", ".stx", ".clr", ".tfw", ".blw", ".jp2", ".he5", ".xlsx", ".tsv", ".shp", ".dbf", ".shx",
    ".cpg", ".gpkg", ".kml", ".kmz", ".asd", ".sig", ".sed", ".md", ".aux", ".vrt",
}  # fmt: skip
LARGEST_COMPRESSION = 1100  # deflate cannot do better


def could_be_data(evidence: Evidence) -> bool:
    """Of a header of its name. Raw values may begin with any bytes, so a usual ending outweighs a signature."""
    is_other = evidence.suffix in OTHER_SUFFIXES or evidence.start.startswith(b"EHFA_HEADER")
    return evidence.path.is_file() and not is_other and (evidence.suffix in DATA_SUFFIXES or not evidence.signature)


def header_beside(data: Path) -> Path | None:
    siblings = {path.name.lower(): path for path in named_like(data.parent, data.stem)}
    for name in (f"{data.name}.hdr", f"{data.stem}.hdr"):
        if (data.parent / name).is_file():
            return data.parent / name
        if name.lower() in siblings:
            return siblings[name.lower()]
    return None


def data_beside(header: Path) -> Path:
    if header.with_suffix("").is_file():
        return header.with_suffix("")
    stem = header.stem.lower()
    related = [
        path
        for path in named_like(header.parent, stem)
        if stem in (path.name.lower(), path.stem.lower())
        and path.suffix.lower() not in OTHER_SUFFIXES
        and path.is_file()
    ]
    related = [path for path in related if path.stem == header.stem] or related
    candidates = [path for path in related if path.suffix.lower() in DATA_SUFFIXES] or related
    if not candidates:
        raise InputError(f"{header.name} is only a header. Its data file, such as {header.stem}.img, is missing.")
    if len(candidates) > 1:
        names = " and ".join(path.name for path in candidates)
        raise InputError(f"{header.name} could describe {names}. Open the data file that you mean.")
    return candidates[0]


def check_data_file(data: Path) -> None:
    """Apply the rule for pointers from the header's side, whichever was picked: it can make a cube of any file."""
    check_link(data)
    if data.is_symlink() and (header := header_beside(data)):
        named_file(f"./{data.name}", header)


def map_values(header: EnviHeader, data: Path) -> NDArray[Any]:
    """The stored values as a (lines, samples, bands) view of the file."""
    check_data_file(data)
    shape = tuple(header.whole(key, least=1) for key in ("lines", "samples", "bands"))
    axes = AXES[_interleave(header, data, shape[2])]
    dtype = _data_type(header)
    for key in ("major frame offsets", "minor frame offsets"):
        padding = header.numbers(key)
        if padding is not None and padding.any():
            raise InputError(f"{header.name} pads its lines ('{key}'), which Endmix cannot read. Save it without.")
    offset = header.whole("header offset", default=0)
    needed = offset + prod(shape) * dtype.itemsize
    raw = _decompressed(data, needed) if header.whole("file compression", default=0) else _mapped(data)
    if len(raw) < needed:
        raise too_short(data, len(raw), needed)
    if len(raw) > needed:
        header.notices.append(too_long(data, len(raw), needed))
    values = raw[offset:needed].view(dtype)
    values = values.view(dtype.newbyteorder(_byte_order(header, values)))
    return values.reshape([shape[axis] for axis in axes]).transpose(np.argsort(axes))


def too_short(data: Path, size: int, needed: int) -> InputError:
    return InputError(
        f"{data.name} is truncated: it holds {size:,} bytes, and its header describes {needed:,}. "
        "Copy or download it again."
    )


def too_long(data: Path, size: int, needed: int) -> Notice:
    return doubt(
        f"{data.name} holds {size:,} bytes, but its header describes only {needed:,}. "
        "If the picture looks wrong, check the header's sizes and data type."
    )


def _mapped(data: Path) -> NDArray[np.uint8]:
    return guarded(np.memmap(data, np.uint8, "r")) if data.stat().st_size else np.empty(0, np.uint8)


def _decompressed(data: Path, needed: int) -> NDArray[np.uint8]:
    if needed > LARGEST_COMPRESSION * data.stat().st_size:
        raise too_short(data, data.stat().st_size, needed)
    raw, filled = allocate((needed,), np.uint8), 0
    try:
        with gzip.open(data) as file:
            while filled < needed and (block := file.read(min(2**24, needed - filled))):
                raw[filled : filled + len(block)] = np.frombuffer(block, np.uint8)
                filled += len(block)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{data.name} should be gzip-compressed, but cannot be unpacked: {error}.") from None
    return raw[:filled]


def _data_type(header: EnviHeader) -> np.dtype[Any]:
    code = header.whole("data type")
    if code in (6, 9):
        raise InputError(f"{header.name} describes complex numbers (data type {code}), which cannot be unmixed.")
    if code not in DATA_TYPES:
        raise InputError(f"{header.name} gives data type {code}, which ENVI does not define for images.")
    return np.dtype(DATA_TYPES[code])


def _interleave(header: EnviHeader, data: Path, bands: int) -> str:
    stated = (header.text("interleave") or "").lower()
    if stated in AXES:
        return stated
    if not stated and bands == 1:
        return "bsq"
    if not stated and (by_name := data.suffix[1:].lower()) in AXES:
        header.notices.append(note(f"The header gives no interleave, so the file's ending is believed: {by_name}."))
        return by_name
    problem = f"gives interleave '{stated[:20]}'" if stated else "does not give 'interleave'"
    raise InputError(f"{header.name} {problem}. It needs a line 'interleave = bsq', 'bil' or 'bip'.")


def _byte_order(header: EnviHeader, values: NDArray[Any]) -> Any:
    if header.text("byte order") is not None:
        order = header.whole("byte order")
        if order > 1:
            raise InputError(f"In {header.name}, 'byte order' should be 0 or 1, but is {order}.")
        return "<>"[order]
    if values.itemsize == 1:
        return "="
    likely, notice = likely_byte_order(values)
    header.notices.append(notice)
    return likely


def likely_byte_order(values: NDArray[Any]) -> tuple[Any, Notice]:
    sample = np.array(values[len(values) // 2 :][:65536])
    little, big = (sample, sample.byteswap()) if sys.byteorder == "little" else (sample.byteswap(), sample)
    is_big = _strangeness(big) < _strangeness(little) / 4
    reading = "The values make sense only as big-endian, and are read so." if is_big else "Little-endian is assumed."
    return ">" if is_big else "<", note(f"The header gives no byte order. {reading}")


def _strangeness(values: NDArray[Any]) -> float:
    """Swapped bytes turn floats into absurd magnitudes, and make integers jump about."""
    with np.errstate(all="ignore"):
        numbers = values.astype(np.float64)
        if values.dtype.kind == "f":
            return float(np.mean((numbers != 0) & ~(np.abs(np.log10(np.abs(numbers))) < 12)))
        return float(np.abs(np.diff(numbers)).sum())
