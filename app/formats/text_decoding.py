"""The one place where a text file's bytes become text."""

import re
from math import inf
from pathlib import Path
from xml.etree import ElementTree

from algorithms.errors import InputError
from app.formats.pointers import check_link

LARGEST_TEXT_FILE = 256 * 2**20
UNICODE = ["ascii", "utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32"]
ENCODINGS = [*UNICODE, "cp932", "gb2312", "cp1252", "kz1048", "latin_1"]
"""Those that are tried. Latin-1 fits any bytes, so one is always found.

KZ-1048 has the Russian letters of Windows-1251. The library settles a tie by name, so under this one it does not
take "Süd" for "Sьd".
"""


def decode(raw: bytes) -> str:
    """Turn bytes into text with `\\n` line ends, in the likeliest of `ENCODINGS`."""
    from charset_normalizer import from_bytes

    # One long stretch is judged, since short ones from a table would hold only numbers.
    readings = from_bytes(raw, steps=1, chunk_size=2**16, threshold=inf, cp_isolation=ENCODINGS)
    text = str(readings.best()).lstrip("\ufeff").rstrip("\x1a\0")
    return (re.sub(r"\r(?:\r?\n)?", "\n", text) if "\r" in text else text).replace("\xa0", " ")


def read_text(path: Path, limit: int = LARGEST_TEXT_FILE) -> str:
    check_link(path)
    size = path.stat().st_size
    if size > limit:
        raise InputError(f"{path.name} holds {size:,} bytes; the limit for this kind of text file is {limit:,}.")
    text = decode(path.read_bytes())
    if "\0" in text:
        raise InputError(f"{path.name} is not a text file.")
    return text


def read_xml(path: Path) -> ElementTree.Element:
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import fromstring

    try:
        return fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", read_text(path)))
    except DefusedXmlException:
        raise InputError(f"{path.name} defines XML entities, which no file of this kind does.") from None
    except ElementTree.ParseError as error:
        raise InputError(f"{path.name} is not valid XML: {error}.") from None
