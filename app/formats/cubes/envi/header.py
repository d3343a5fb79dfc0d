"""A forgiving parser for ENVI headers."""

import re
import unicodedata
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from app.formats.text_decoding import read_text
from app.model.notice import Notice, note

LARGEST_HEADER = 16 * 2**20
EXACT = "endmix"
"""Before the key of a list of names, it gives them percent-encoded."""
OTHER_SPELLINGS = {
    **dict.fromkeys(("wavelengths", "center wavelength", "central wavelength", "centralwavelength"), "wavelength"),
    **dict.fromkeys(("wavelength unit", "wavelengths units", "wavelengths unit"), "wavelength units"),
    "fwhms": "fwhm",
}
_SAFE_IN_LISTS = str.maketrans({",": ";", "{": "(", "}": ")", "\n": " ", "\r": " "})
_ESCAPE = re.compile(r"\\(x[89a-f][0-9a-f]|u(?!00[0-7]|d[89a-f])[0-9a-f]{4}|U000[1-9a-f][0-9a-f]{4})")


@dataclass
class EnviHeader:
    name: str
    values: dict[str, str]
    """By lower-case key, without braces. A key with an empty value is left out."""
    notices: list[Notice] = field(default_factory=list)

    def text(self, key: str) -> str | None:
        """A one-line value, less any comment after it."""
        return self.values.get(key, "").split(";")[0].strip().strip("\"'") or None

    def number(self, key: str) -> float | None:
        text = self.text(key)
        if text is None:
            return None
        try:
            return float(_plain_minus(text).replace(",", "."))
        except ValueError:
            raise InputError(f"In {self.name}, '{key}' should be a number, but is '{text[:40]}'.") from None

    def whole(self, key: str, *, default: int | None = None, least: int = 0) -> int:
        number = self.number(key)
        if number is None:
            if default is None:
                raise InputError(f"{self.name} does not give '{key}', which an ENVI header must.")
            return default
        if not number.is_integer() or number < least or re.fullmatch(r"\d+[.,]\d{3}", self.text(key) or ""):
            raise InputError(
                f"In {self.name}, '{key}' should be a whole number from {least} up, but is '{self.text(key)}'."
            )
        return int(number)

    def names(self, key: str, count: int | None = None) -> tuple[str, ...] | None:
        if key not in self.values:
            return None
        names = [" ".join(name.split()) for name in self.values[key].split(",")]
        if not names[-1] and len(names) != count:
            names.pop()
        if count is not None and len(names) != count:
            self.notices.append(note(f"'{key}' has {len(names)} entries where {count} are needed, and is ignored."))
            return None
        exact = [unquote(name.strip()) for name in self.values.get(f"{EXACT} {key}", "").split(",")]
        # Another program may have edited the list, and left ours as it was.
        if [" ".join(as_ascii(name).split()) for name in exact] == names:
            return tuple(exact)
        return tuple(_ESCAPE.sub(lambda found: chr(int(found[1][1:], 16)), name) for name in names)

    def numbers(self, key: str, count: int | None = None, *, essential: bool = False) -> Floats | None:
        """A list, in whichever spelling gives `count` numbers. A wrong one is ignored unless it is `essential`."""
        if key not in self.values:
            return None
        text = _plain_minus(self.values[key])
        uncommented = re.sub(r";.*", "", text)
        spellings = (
            re.split(r"[,\s]+", uncommented),
            [item.strip(",").replace(",", ".") for item in uncommented.split()],
            [item.replace(",", ".") for item in re.split(r"[;\s]+", text)],
        )
        lengths = []
        for items in spellings:
            try:
                numbers = np.array([float(item) for item in items if item])
            except ValueError:
                continue
            if count is None or len(numbers) == count:
                return numbers
            lengths.append(len(numbers))
        problem = f"has {lengths[0]} entries for {count} bands" if lengths else "is not a list of numbers"
        if essential:
            raise InputError(f"In {self.name}, '{key}' {problem}.")
        self.notices.append(note(f"'{key}' {problem}, and is ignored."))
        return None


def read_header(path: Path) -> EnviHeader:
    return parse_header(read_text(path, LARGEST_HEADER), path.name)


def parse_header(text: str, name: str) -> EnviHeader:
    lines = [line for line in map(str.strip, text.split("\n")) if line and not line.startswith(";")]
    if not lines or not lines[0].upper().startswith("ENVI"):
        raise InputError(f"{name} is not an ENVI header: its first line should be 'ENVI'.")
    values: dict[str, str] = {}
    at = 1
    while at < len(lines):
        spelt, equals, value = lines[at].partition("=")
        at += 1
        if not equals:
            continue
        key, value = usual_key(spelt), value.strip()
        if not value and at < len(lines) and lines[at].startswith("{"):
            value = lines[at]
            at += 1
        if value.startswith("{"):
            parts, depth = [value], value.count("{") - value.count("}")
            while depth > 0:
                if at == len(lines):
                    raise InputError(f"In {name}, the brace after '{key}' is never closed. Is the file cut short?")
                parts.append(lines[at])
                depth += lines[at].count("{") - lines[at].count("}")
                at += 1
            value = "\n".join(parts)[1:].rpartition("}")[0].strip()
        if value and not (key in values and spelt.strip().lower() in OTHER_SPELLINGS):
            values[key] = value
    return EnviHeader(name, values)


def usual_key(key: str) -> str:
    """Spell a key of a header, or a raster's tag, as ENVI does."""
    plain = " ".join(key.lower().replace("_", " ").split())
    return OTHER_SPELLINGS.get(plain, plain)


def as_ascii(name: str) -> str:
    """As it can stand in a header's list."""
    bare = "".join(letter for letter in unicodedata.normalize("NFKD", name) if not unicodedata.combining(letter))
    return bare.encode("ascii", "backslashreplace").decode().translate(_SAFE_IN_LISTS).lstrip("; ")


def _plain_minus(text: str) -> str:
    return text.replace("\u2212", "-")
