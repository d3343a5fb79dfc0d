"""Finds the files that a label names, for those of GDAL's drivers that follow such names.

A driver that is not here, and not among `SELF_CONTAINED`, is never used.
"""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element

from app.formats.evidence import Evidence
from app.formats.pointers import refusal
from app.formats.text_decoding import read_text, read_xml

SELF_CONTAINED = (
    "AAIGrid", "ACE2", "AIG", "AirSAR", "BIGGIF", "BLX", "BMP", "BSB", "BT", "BYN", "CEOS", "COSAR", "CTG", "DIPEx",
    "DOQ1", "DOQ2", "DTED", "EHdr", "ELAS", "ENVI", "ESAT", "FIT", "GenBin", "GFF", "GIF", "GRASSASCIIGrid", "GRIB",
    "GS7BG", "GSAG", "GSBG", "GSC", "GTiff", "GTX", "GXF", "HF2", "HFA", "IRIS", "ISCE", "ISG", "JDEM", "JP2OpenJPEG",
    "JPEG", "KRO", "L1B", "LAN", "LCP", "Leveller", "MFF", "MSGN", "NITF", "NSIDCbin", "NWT_GRC", "NWT_GRD", "PCRaster",
    "PNG", "PNM", "R", "RIK", "RMF", "ROI_PAC", "RRASTER", "RST", "SAGA", "SAR_CEOS", "SGI", "SIGDEM", "SRTMHGT",
    "Terragen", "TGA", "USGSDEM", "VICAR", "WEBP", "XPM", "XYZ", "ZMap",
)  # fmt: skip
"""Their values are in the file, or beside it under a fixed name. HFA's spill file is checked in GDAL's file list."""
LARGEST_LABEL, BYTES_PER_READ = 16 * 2**20, 2**16
BYTES_IDENTIFIED_BY = 1024
"""GDAL chooses a driver by this much of a file."""
PLAIN_VRT_BANDS = ("", "vrtsourcedrasterband", "vrtrawrasterband")
"""Other kinds, and warped datasets, name files in ways of their own."""
UNCHECKABLE_VRT = "is a virtual raster of a kind whose sources cannot be checked. Save it as a GeoTIFF"
_GAP = r"(?:\s|/\*(?s:.*?)\*/|#.*)*+"
_VALUE = rf"""{_GAP}=(?:{_GAP}[({{])*{_GAP}(?:"([^"]*)"|'([^']*)'|((?:-\r?\n\s*|[^\s,;)}}])+))"""


@dataclass(frozen=True)
class Label:
    """What a file names, and the drivers that may read it once those names have passed."""

    drivers: tuple[str, ...]
    raw: tuple[str, ...] = ()
    """Files that are read as bare values."""
    images: tuple[str, ...] = ()
    """Files that GDAL opens with whichever driver takes them."""


def label_in(evidence: Evidence) -> Label | None:
    """Read what a file names, or return None if it is no label of a known kind."""
    path, start = evidence.path, evidence.start[:BYTES_IDENTIFIED_BY].partition(b"\0")[0].decode("latin-1")
    kinds = (
        ("<VRTDataset", _vrt),
        (r"^PCIDSK  ", _pcidsk),
        (r"<(\w+:)?Product_(Observational|Ancillary|Collection)", _pds4),
        ("<Dimap_Document", _dimap),
        (r"(?i)DatasetHeader\s", _ers),
        (r"IsisCube|\^QUBE|[PO]D[SL]_VERSION_ID", _planetary),
        (r"(?i)\[Ilwis\]", _ilwis),
        ("numTiles", lambda path: Label(("TIL",), images=_values(_label_text(path), "filename"))),
        ("^NDF_REVISION", lambda path: Label(("NDF",), _matches(path, r"BAND\d+_FILENAME=([^;]*)"))),
        ("(?i)^Auxili?aryTarget", lambda path: Label(("PAux",), _matches(path, "^Auxili?aryTarget: *(.*)"))),
    )
    if label := next((read(path) for mark, read in kinds if re.search(mark, start)), None):
        return label
    return Label(("PAux",)) if evidence.suffix != ".aux" and path.with_suffix(".aux").is_file() else None


def _ers(path: Path) -> Label:
    text = _label_text(path)
    # An unquoted name runs to the end of its line.
    stated = (re.sub(r'^"|"$', "", each.strip()) for each in re.findall(r"(?i)DataFile\s*=(.*)", text))
    names = tuple(stated) or (path.stem,)
    return Label(("ERS",), images=names) if "translated" in text.lower() else Label(("ERS",), names)


def _planetary(path: Path) -> Label:
    """Of PDS3 and ISIS. A pointer may also be a place in the label's own file."""
    text = _label_text(path)
    pointed = [each for each in _values(text, r"\^(?:Core|IMAGE|(?:SPECTRAL_)?QUBE)") if not each.isdecimal()]
    is_tiff = "geotiff" in "".join(_values(text, r"\bFormat")).lower()
    images = [each for each in pointed if is_tiff or each.lower().endswith((".tif", ".tiff"))]
    is_compressed = re.search(r"(?i)\bCOMPRESSED_FILE", text) is not None
    images += _values(text, r"\bFILE_NAME") if is_compressed else ()
    # GDAL reads the spaces in a PDS3 name as underscores.
    images += [each.replace(" ", "_") for each in images]
    return Label(("ISIS3", "ISIS2", "PDS"), tuple(pointed), tuple(images))


def _pds4(path: Path) -> Label:
    return Label(("PDS4",), tuple(name for name, _ in _fields(read_xml(path), "file_name")))


def _dimap(path: Path) -> Label:
    """A volume, which only lists other DIMAP documents, is not read."""
    root = read_xml(path)
    is_volume = root.find("Raster_Data") is None and any(_fields(root, "component_path"))
    images = (name for _, file in _fields(root, "data_file_path") for name, _ in _fields(file, "href"))
    return Label(()) if is_volume else Label(("DIMAP",), images=tuple(images))


def _pcidsk(path: Path) -> Label:
    """Each channel has a header of 1,024 bytes, which may name a file of bare values, or an image with a window."""
    with path.open("rb") as file:
        start = file.read(512)
        first, channels = start[336:352].strip(), start[376:384].strip()
        if not (first.isdigit() and channels.isdigit() and int(first)):
            return Label(())
        file.seek((int(first) - 1) * 512)
        block = file.read(min(1024 * int(channels), LARGEST_LABEL))
    headers = [block[at : at + 1024] for at in range(0, len(block), 1024)]
    named = [(os.fsdecode(each[64:128].strip()), bool(each[250:258].strip())) for each in headers]
    named = [(name, is_image) for name, is_image in named if not re.fullmatch(r"|/SIS=\d+|<unin\w+>", name)]
    if len(headers) < int(channels) or any(name.startswith("LNK") for name, _ in named):
        return Label(())
    return Label(("PCIDSK",), tuple(name for name, _ in named), tuple(name for name, is_image in named if is_image))


def _ilwis(path: Path) -> Label:
    """A map's values are in the `.mp#` file of its name."""
    names = [path.name, *_matches(path, r"\b(?:Map\d+|GeoRef)\s*=(.*)")]
    return Label(("ILWIS",), (*names, *(os.path.splitext(name)[0] + ".mp#" for name in names)))  # noqa: PTH122


def vrt_sources(root: Element, path: Path) -> Iterator[tuple[str, Element, bool]]:
    """Yield each file that a virtual raster names, with its element, and whether it holds bare values."""
    kinds = [kind.lower() for kind, _ in _fields(root, "subclass")]
    if any(_fields(root, "openoptions")) or not set(kinds) <= set(PLAIN_VRT_BANDS):
        raise refusal(path, UNCHECKABLE_VRT)
    bare = {child for kind, band in _fields(root, "subclass") if "raw" in kind.lower() for child in band}
    for name, element in _fields(root, "sourcefilename"):
        if re.match(r"(?i)(NETCDF|HDF\w+|GTIFF_DIR|SENTINEL2\w*):(?!.*(://|/vsi))", name):
            raise refusal(path, f"points at a part of a file, {name}, which cannot be checked. Open that file itself")
        if re.match(r"\w\w+:", name):
            raise refusal(path, f"points at {name}, which is not a local file. No data file may draw on a network")
        yield name, element, element in bare


def _vrt(path: Path) -> Label:
    # GDAL's XML parser differs from Python's on comments and the like.
    if re.search(r"<!|.<\?", read_text(path).strip(), re.DOTALL):
        raise refusal(path, UNCHECKABLE_VRT)
    raw, images = list[str](), list[str]()
    for name, element, is_raw in vrt_sources(read_xml(path), path):
        is_relative = next(_fields(element, "relativetovrt"), (str(int(is_raw)),))[0] == "1"
        folder = path.resolve().parent if is_relative else Path.cwd()
        is_absolute = name.startswith(("/", "\\")) or (is_relative and not path.is_symlink())
        (raw if is_raw else images).append(name if is_absolute else str(folder / name))
    return Label(("VRT",), tuple(raw), tuple(images))


def _fields(root: Element, key: str) -> Iterator[tuple[str, Element]]:
    """Yield each value of a key with its element. GDAL takes a tag or an attribute alike, in any case."""
    for element in root.iter():
        for name, value in ((element.tag, element.text or ""), *element.attrib.items()):
            if name.rpartition("}")[2].lower() == key:
                yield value.strip(), element


def _values(text: str, key: str) -> tuple[str, ...]:
    """Find each value of a key in a label of `KEY = value` lines, where a hyphen may carry one over a line's end."""
    found = re.findall(rf"(?={key}{_VALUE})", text, re.IGNORECASE)
    return tuple(re.sub(r"-\r?\n\s*", "", "".join(each)) for each in found)


def _matches(path: Path, pattern: str) -> tuple[str, ...]:
    return tuple(each.strip() for each in re.findall(pattern, _label_text(path), re.IGNORECASE))


def _label_text(path: Path) -> str:
    """Read the text that a file begins with, which its values may follow."""
    text = b""
    with path.open("rb") as file:
        while len(text) < LARGEST_LABEL and (block := file.read(BYTES_PER_READ)):
            text += block.partition(b"\0")[0]
            if b"\0" in block or re.search(rb"\n(END|End)\n|\r\n(END|End)\r\n", block):
                break
        file.seek(len(text))
        is_whole = not file.read(BYTES_PER_READ).strip(b"\0")
    if not (is_whole or re.search(rb"(?i)\n\s*END\b", text)):
        raise refusal(path, "is damaged: its label does not end")
    return text.decode(errors="surrogateescape")
