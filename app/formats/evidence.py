"""What a file shows of its kind before it is read, and how a reader declares the files that are its own."""

import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Generic, Literal, TypeVar

from algorithms.errors import InputError
from app.formats.pointers import check_link
from app.formats.text_decoding import decode

BYTES_LOOKED_AT = 2**16
LARGEST_UNPACKED = 2**30
"""Of an archive or a workbook."""
SIGNATURES = {
    "a TIFF image": rb"II[*+]\0|MM\0[*+]",
    "an HDF5 or netCDF-4 file": rb"(.{512})?\x89HDF\r\n\x1a\n",
    "a netCDF file": rb"CDF[\x01\x02\x05]",
    "an HDF4 file, which needs converting to GeoTIFF or netCDF-4": rb"\x0e\x03\x13\x01",
    "a NumPy array": rb"\x93NUMPY",
    "a zip archive": rb"PK\x03\x04|PK\x05\x06",
    "an archive, which needs unpacking": rb"\x1f\x8b\x08|BZh\d1AY|7z\xbc\xaf|Rar!\x1a|\xfd7zXZ|.{257}ustar",
    "an old Office file, such as .xls, which needs saving as .xlsx or CSV": rb"\xd0\xcf\x11\xe0\xa1\xb1",
    "a PDF document": rb"%PDF-",
    "a picture": rb"\x89PNG\r\n|\xff\xd8\xff[\xe0-\xef\xdb]|GIF8[79]a|\0\0\0\x0cjP  ",
    "a GeoPackage or another SQLite database": rb"SQLite format 3\0",
    "a shapefile": rb"\0\0\x27\x0a\0{20}",
    "an ENVI Classic ROI file, which ENVI can export as XML or ASCII": rb"SR\0[\x04\x06]",
    "a Bruker OPUS file, which OPUS can export as text: a data point table or JCAMP-DX": rb"\n\n\xfe\xfe",
    "an Avantes binary file, which AvaSoft can export as text (ASCII)": rb"AVS\d\d.?[\0-\x08]",
    "a Thermo OMNIC file, which OMNIC can export as text: CSV or JCAMP-DX": rb"Spectral Data File\r\n\0",
    "a PerkinElmer file, which its software can export as text: CSV or JCAMP-DX": rb"PEPE2D constant",
    "a Python pickle, which is never opened since it can run code": rb"\x80[\x04\x05]\x95",
}
UNSIGNED_SPECTRA = re.compile(r"\.(procspec|spc|trm|roh|abs|drk|(raw|rwd|rfl|trm|abs|irr|rir|drk|ref)8x?)")
"""The endings of spectrometers' binary files that begin with no sure mark."""
TEXTS = {
    "an ENVI header": r"\s*ENVI\s*\n",
    "a web page, as is saved when a download fails": r"(?i)\s*<(!doctype html|html)",
    "a Git LFS pointer, in place of the file itself": r"version https://git-lfs",
    "a GDAL virtual raster": r"\s*<VRTDataset",
    "a GDAL sidecar of another file": r"\s*<PAMDataset",
    "an XML document": r"\s*<\??\w",
    "a JSON document": r"\s*[{\[]\s*[\"{\[]",
    "text": r"",
}
CONTROLS = bytes([*range(0x09), *range(0x0E, 0x1A)])
Read = TypeVar("Read")


@dataclass(frozen=True)
class Evidence:
    path: Path

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()

    @cached_property
    def start(self) -> bytes:
        """Empty for a folder."""
        if self.path.is_dir():
            return b""
        check_link(self.path)
        with self.path.open("rb") as file:
            return file.read(BYTES_LOOKED_AT)

    @cached_property
    def signature(self) -> str:
        """One of `SIGNATURES`, or empty."""
        return next((kind for kind, mark in SIGNATURES.items() if re.match(mark, self.start, re.DOTALL)), "")

    @cached_property
    def text(self) -> str:
        """How it begins. Empty if it is not text."""
        text = "" if self.signature else decode(self.start)
        # Raw values can pass for UTF-16, but every text that Endmix reads is largely digits and Latin letters.
        latin = text.encode("ascii", "ignore")
        controls = len(latin) - len(latin.translate(None, CONTROLS))
        return text if len(latin) > len(text) / 4 and controls <= len(text) / 100 and "\0" not in text else ""

    @property
    def is_tiff(self) -> bool:
        return "TIFF image" in self.signature

    @property
    def is_hdf(self) -> bool:
        return "HDF5" in self.signature

    @cached_property
    def members(self) -> list[str]:
        """Of a zip archive, without what macOS adds."""
        if self.signature != "a zip archive":
            return []
        with opened_zip(self.path, limited=False) as archive:
            return [name for name in archive.namelist() if not re.search(r"(^|/)(__MACOSX/|\._)", name)]

    @property
    def seems_to_be(self) -> str:
        if self.path.is_dir():
            return "a folder that holds no product, bands or field spectra. Choose a file inside it"
        if UNSIGNED_SPECTRA.fullmatch(self.suffix) and not self.text:
            return "a spectrometer's binary file, which its own software can export as text"
        if self.members:
            return "an Excel workbook" if "xl/workbook.xml" in self.members else "a zip archive, which needs unpacking"
        if self.text:
            return next(kind for kind, mark in TEXTS.items() if re.match(mark, self.text))
        return self.signature or "raw binary data. If it is an ENVI or ESRI cube, its .hdr must lie beside it"


@dataclass(frozen=True)
class Format(Generic[Read]):
    """A row of the table of readers."""

    title: str
    patterns: str
    claims: Callable[[Evidence], object]
    read: Read
    tested_on: Literal["real files", "built files", "real and built files"]
    notes: str = ""


def format_of(evidence: Evidence, formats: Sequence[Format[Read]]) -> Format[Read] | None:
    return next((each for each in formats if each.claims(evidence)), None)


def patterns_of(*tables: Sequence[Format[Read]]) -> str:
    return " ".join(dict.fromkeys(each for table in tables for row in table for each in row.patterns.split()))


def not_of_kind(evidence: Evidence, wanted: str) -> InputError:
    return InputError(
        f"{evidence.path.name} is not {wanted} that Endmix can read. It seems to be {evidence.seems_to_be}."
    )


@contextmanager
def opened_zip(path: Path, *, limited: bool = True) -> Iterator[zipfile.ZipFile]:
    """A member never gives more than the size that it declares."""
    import lzma
    import zlib

    try:
        with zipfile.ZipFile(path) as archive:
            if limited and (size := sum(each.file_size for each in archive.infolist())) > LARGEST_UNPACKED:
                raise InputError(f"{path.name} would unpack to {size:,} bytes; the limit is {LARGEST_UNPACKED:,}.")
            yield archive
    except (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, UnicodeDecodeError) as error:
        raise InputError(f"{path.name} is damaged, cut short or locked by a password: {error}.") from None
