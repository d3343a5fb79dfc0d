"""The settings that a camera or a processor recorded with a cube, wherever it put them."""

import re
from pathlib import Path

from app.formats.cubes.envi.header import LARGEST_HEADER
from app.formats.text_decoding import read_text
from app.formats.thermal_units import UNITS_KEYS, thermal_units_in
from app.model.scene import Scene

_ENTRY = re.compile(
    r"(?:^|[{,;#])[ \t]*([^\W\d][^=:{},;\n]{0,60})[=:][ \t]*(?=(\{[^{}]{0,2000}|.{0,2000}))", re.MULTILINE
)
"""A key and its value. The value is only looked ahead at, since a description may hold further entries."""


def header_of(scene: Scene) -> Path | None:
    """Return the scene's ENVI header, if it has one."""
    return next((each for each in scene.source.files[:2] if each.suffix.lower() == ".hdr" and each.is_file()), None)


def settings_in(path: Path) -> dict[str, str]:
    """Return every `key = value` or `key: value` of a text file, by lower-case key.

    That includes those in a header's comments, where Headwall puts them, and in its description, where HySpex does.
    A key at the start of a line comes before one that is commented out, or inside another's value.
    """
    text = read_text(path, LARGEST_HEADER)
    entries = sorted(_ENTRY.finditer(text), key=lambda entry: entry[0][0] in "{,;#")
    settings: dict[str, str] = {}
    for entry in entries:
        if value := entry[2].lstrip("{").strip():
            settings.setdefault(" ".join(entry[1].lower().replace("_", " ").split()), value)
    return settings


def stated_thermal_units(scene: Scene) -> str | None:
    """Return the thermal units that the scene's file states, if it states any that are known."""
    settings = settings_in(header) if (header := header_of(scene)) else {}
    texts = (scene.stated_units, *(settings.get(key, "") for key in (*UNITS_KEYS, "z plot titles", "description")))
    return next(filter(None, map(thermal_units_in, texts)), None)
