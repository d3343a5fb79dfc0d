"""The one place where a text file's bytes become text."""

import codecs
import re
from pathlib import Path
from xml.etree import ElementTree

from algorithms.errors import InputError
from app.formats.pointers import check_link

LARGEST_TEXT_FILE = 256 * 2**20

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(raw: bytes) -> str:
    """Text with `\\n` line ends. A byte-order mark decides; without one UTF-8 is tried, then Windows-1252."""
    text = _decoded(raw).lstrip("\ufeff").rstrip("\x1a\x00")
    return re.sub(r"\r*\n|\r", "\n", text).replace("\xa0", " ")


def read_text(path: Path, limit: int = LARGEST_TEXT_FILE) -> str:
    check_link(path)
    size = path.stat().st_size
    if size > limit:
        raise InputError(f"{path.name} holds {size:,} bytes; the limit for this kind of text file is {limit:,}.")
    text = decode(path.read_bytes())
    if "\x00" in text:
        raise InputError(f"{path.name} is not a text file.")
    return text


def read_xml(path: Path) -> ElementTree.Element:
    text = re.sub(r"^\s*<\?xml[^>]*>", "", read_text(path))
    if "<!ENTITY" in text:
        raise InputError(f"{path.name} defines XML entities, which no file of this kind does.")
    try:
        return ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise InputError(f"{path.name} is not valid XML: {error}.") from None


def _decoded(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return raw.decode(encoding, errors="replace")
    even, odd = raw[:400:2], raw[1:400:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros) and others.count(0) < 0.1 * len(others):
            return raw.decode(encoding, errors="replace")
    # Bytes that are not UTF-8 are taken one by one, so that a stray one spoils nothing else.
    text = raw.decode("utf-8", errors="surrogateescape")
    return re.sub(
        "[\udc80-\udcff]", lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", errors="replace"), text
    )
