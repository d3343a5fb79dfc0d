"""Which class each spectrum of a library, or each feature of a vector file, belongs to."""

import re
from collections.abc import Mapping, Sequence

Attributes = Mapping[str, Sequence[str]]
CLASS_FIELD = "class_field"
"""The setting that names the field, in a tool that takes classes."""
_CLASS_LIKE = (
    r"class(es)?([ _]?names?)?",
    r".*(class|level|categor|cover|type|label|material|group|mineral|species|kind|habitat|lithol).*",
)
_NUMBERING = re.compile(r"^\d+[\s._)-]+(?=\D)|[\s._#-]*(\(\d+\)|\d+)$")
_ONLY_NUMBERED = {"material", "spectrum", "class", "endmember", "candidate", "roi", "em", "reference", "band"}
_EMPTY = {"", "nan", "na", "n/a", "none", "null"}


def field_named(wanted: str, attributes: Attributes) -> str | None:
    return next((name for name in attributes if name.casefold() == wanted.strip().casefold()), None)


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
    stems = [_NUMBERING.sub("", name.strip()) for name in names]
    pairs = zip(stems, names, strict=True)
    classes = classes_in([stem if stem and stem.casefold() not in _ONLY_NUMBERED else name for stem, name in pairs])
    return classes if len(set(classes)) > 1 else classes_in(names)
