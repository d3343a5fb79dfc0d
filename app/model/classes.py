"""Which class each spectrum of a library, or each feature of a vector file, belongs to."""

import re
import unicodedata
from collections import Counter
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


def folded(name: str) -> str:
    """Give the form in which names are compared: without letter case, spare spaces, or the encoding of an accent."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def in_one_spelling(names: Sequence[str]) -> list[str]:
    """Give each name in the commonest of the spellings that fold alike. Of equally common ones, the first is taken."""
    tidy = {name: " ".join(unicodedata.normalize("NFC", name).split()) for name in set(names)}
    commonest: dict[str, str] = {}
    for spelling, _ in Counter(map(tidy.__getitem__, names)).most_common():
        commonest.setdefault(folded(spelling), spelling)
    chosen = {name: commonest[folded(name)] for name in tidy}
    return [chosen[name] for name in names]


def field_named(wanted: str, attributes: Attributes) -> str | None:
    return next((name for name in attributes if folded(name) == folded(wanted)), None)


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
    """Give the class that each value of a field names, so that `Soil` and `soil` are one. Empty for none."""
    spelt = in_one_spelling([re.sub(r"^\s*(\d+)\.0+\s*$", r"\1", value) for value in values])
    return ["" if name.casefold() in _EMPTY else name for name in spelt]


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
