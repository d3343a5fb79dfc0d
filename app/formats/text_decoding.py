"""The one place where a text file's bytes become text."""

import re
from math import inf
from pathlib import Path
from xml.etree import ElementTree

from algorithms.errors import InputError
from app.formats.pointers import check_link

LARGEST_TEXT_FILE = 256 * 2**20
ENCODINGS = ["utf_8", "cp1252", "cp932", "cp1251", "gbk", "cp949", "utf_16", "utf_32", "utf_16_le", "utf_16_be"]
"""The likeliest first. A table has so few words that many encodings fit it equally well."""
_RUN_OF_NUMBERS = re.compile(rb"([-+.,;\s\d]{16})[-+.,;\s\d]+")
_UNREAD_UTF16 = re.compile(r"(\0[^\0]){3}")


def decode(raw: bytes) -> str:
    """Turn bytes into text with `\\n` line ends, in the likeliest of `ENCODINGS`."""
    from charset_normalizer import CharsetMatch, from_bytes

    def rank(reading: CharsetMatch) -> tuple[bool, bool, float, int]:
        # The library's own order would take the µ of "µm" for Chinese, and the ê of "Forêt" for Russian.
        place = min(map(ENCODINGS.index, reading.could_be_from_charset))
        return bool(_UNREAD_UTF16.search(str(reading), 0, 200)), place > 0, reading.chaos, place

    # It looks at a few stretches, which in a table would hold only numbers.
    words = raw[:1000] if raw.isascii() else _RUN_OF_NUMBERS.sub(rb"\1", raw)
    ranks = map(rank, from_bytes(words, cp_isolation=ENCODINGS, threshold=inf, preemptive_behaviour=False))
    encoding = ENCODINGS[min(ranks, default=[1])[-1]]
    text = raw.decode(encoding, "replace").lstrip("\ufeff").rstrip("\x1a\0")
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
