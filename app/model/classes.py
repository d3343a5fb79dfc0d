"""Which class each spectrum of a library, or each feature of a vector file, belongs to."""

import re
from collections.abc import Mapping, Sequence

from algorithms.errors import InputError

Attributes = Mapping[str, Sequence[str]]
CLASS_FIELD = "class_field"
"""The setting that names the field, in a tool that takes classes."""
MOST_NUMBERS = 3
"""In one name, as of a site, a plot and a reading."""
_CLASS_LIKE = (
    r"class(es)?([ _]?names?)?",
    r".*(class|level|categor|cover|type|label|material|group|mineral|species|kind|habitat|lithol).*",
)
_NUMBERING = re.compile(r"^\d+[\s._)-]+(?=\D)|[\s._#-]*(\(\d+\)|\d+)$")
_FILE_ENDING = re.compile(r"(\.(asd|sed|sig|spc|ref|spectrum|txt|csv))+$", re.IGNORECASE)
_ONLY_NUMBERED = {"material", "spectrum", "class", "endmember", "candidate", "roi", "em", "reference", "band"}
_EMPTY = {"", "nan", "na", "n/a", "none", "null"}


def field_named(wanted: str, attributes: Attributes) -> str | None:
    return next((name for name in attributes if name.casefold() == wanted.strip().casefold()), None)


def required_field(wanted: str, attributes: Attributes, file_name: str) -> str:
    """Find the field that a user named, or refuse with a list of those that the file has."""
    if (found := field_named(wanted, attributes)) is None:
        raise InputError(f"{file_name} has no field '{wanted}'. It has {', '.join(attributes) or 'none'}.")
    return found


def is_class_like(field: str) -> bool:
    return any(re.fullmatch(pattern, field, re.IGNORECASE) for pattern in _CLASS_LIKE)


def likely_field(attributes: Attributes) -> str | None:
    """The first that is named like a class, or else the first that sorts them into a few groups."""
    counts = {name: len(set(classes_in(values)) - {""}) for name, values in attributes.items()}
    useful = [name for name, count in counts.items() if count > 1]
    in_words = [name for name in useful if any(re.search(r"[^\d.,+-]", each) for each in classes_in(attributes[name]))]
    for pattern in _CLASS_LIKE:
        if named := [name for name in (*in_words, *useful) if re.fullmatch(pattern, name, re.IGNORECASE)]:
            return named[0]
    return next((name for name in in_words if 2 * counts[name] <= len(attributes[name])), None)


def classes_in(values: Sequence[str]) -> list[str]:
    """Each in the spelling of its first, so that `Soil` and `soil` are one. Empty for none."""
    spellings: dict[str, str] = dict.fromkeys(_EMPTY, "")
    tidy = (re.sub(r"^(\d+)\.0+$", r"\1", " ".join(value.split())) for value in values)
    return [spellings.setdefault(value.casefold(), value) for value in tidy]


def classes_from_names(names: Sequence[str]) -> list[str]:
    """Without their numbers, unless those are all that tells them apart."""
    classes = classes_in(names)
    for _ in range(MOST_NUMBERS):
        shorter = classes_in([_stem(name) for name in classes])
        classes = shorter if len(set(shorter)) > 1 else classes
    return classes


def without_file_ending(name: str) -> str:
    """Spectra are often named after the spectrometer's files."""
    return _FILE_ENDING.sub("", name)


def _stem(name: str) -> str:
    stem = _NUMBERING.sub("", without_file_ending(name))
    return stem if stem and stem.casefold() not in _ONLY_NUMBERED else name
