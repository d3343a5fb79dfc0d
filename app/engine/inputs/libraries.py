"""Inputs of a library whose spectra are sorted into classes."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple

from algorithms.errors import InputError
from app.engine.inputs.base import Given, Shelf
from app.engine.inputs.mineral_names import minerals_of, picked_among
from app.engine.inputs.spectra import Offers, SpectraInput
from app.formats.spectra.opening import SPECTRA_PATTERNS
from app.model.classes import (
    CLASS_FIELD,
    classes_from_names,
    classes_in,
    field_named,
    folded,
    is_class_like,
    likely_field,
)
from app.model.endmembers import EndmemberSet
from app.model.scene import Scene

REGROUP, MINERALS = "regroup", "minerals"
"""The settings that change a library's classes, and that pick some."""
BY_NAMES, BY_MINERALS, LEFT_OUT = "names", "minerals", "none"


@dataclass(frozen=True)
class LibraryInput(SpectraInput):
    instead_of: str = ""
    """The input that the window stops guessing at once this one is given."""

    patterns = SPECTRA_PATTERNS
    is_of_minerals: ClassVar[bool] = False

    def offers(self, shelf: Shelf) -> Offers:
        results = {result.id for result in shelf.project.results}
        return {key: replace(offer, likely=False) for key, offer in super().offers(shelf).items() if key in results}


class MineralLibraryInput(LibraryInput):
    """A library whose absorptions alone count, so that its scale does not matter. Without it, Endmix's own serve."""

    is_of_minerals = True

    def settled(self, given: Given[EndmemberSet], scene: Scene, settings: Mapping[str, Any]) -> Given[EndmemberSet]:
        return given


class Sorting(NamedTuple):
    """The settings that sort a library's spectra into classes, and pick some of those."""

    class_field: str = ""
    regroup: str = ""
    minerals: str = ""
    is_of_minerals: bool = False

    @classmethod
    def of(cls, wanted: LibraryInput, settings: Mapping[str, Any]) -> "Sorting":
        field, regroup, minerals = (settings.get(name, "") for name in (CLASS_FIELD, REGROUP, MINERALS))
        return cls(field, regroup, minerals, wanted.is_of_minerals)

    def field_in(self, library: Given[EndmemberSet]) -> str:
        """Find the field that was asked for if the library has it, or else the likeliest."""
        if field := field_named(self.class_field, library.attributes):
            return field
        if (wanted := self.class_field.strip().casefold()) in (BY_NAMES, BY_MINERALS):
            return wanted
        likely, names = likely_field(library.attributes), library.value.names
        if likely and (is_class_like(likely) or 2 * len(set(classes_from_names(names))) > len(names)):
            return likely
        return BY_MINERALS if self.is_of_minerals or self.minerals.strip() else BY_NAMES

    def classes_of(self, library: Given[EndmemberSet]) -> list[str]:
        """Give the class of each of its `variant_spectra`, which is empty for one that is left out."""
        classes = regrouped(classes_by(library, self.field_in(library)), self.regroup, library.numbers)
        picked = set(picked_among(self.minerals, classes) or classes)
        return [name if name in picked else "" for name in classes]


def classes_by(library: Given[EndmemberSet], field: str) -> list[str]:
    """Of each of its `variant_spectra`. Empty for one that has none."""
    members = library.value
    if field in library.attributes:
        return classes_in(library.attributes[field])
    if members.has_variants or not library.is_foreign:
        return [members.names[owner] for owner in members.owners]
    return (minerals_of if field == BY_MINERALS else classes_from_names)(members.names)


def regrouped(classes: Sequence[str], text: str, numbers: Sequence[int] = ()) -> list[str]:
    """`text` is such as `vegetation = tree + grass; soil = #66 + #67; none = water`, with spectra numbered from 1.

    `tree*` is every class that begins so, and `*` every one, but for the spectra that were named before.
    `numbers` are the spectra's places in their file, where those are not 1, 2, 3…
    """
    moved, named = list(classes), set[int]()
    for group in filter(str.strip, text.split(";")):
        name, equals, members = (part.strip() for part in group.rpartition("="))
        words = [word.strip() for word in members.split("+")]
        name = name if equals else " + ".join(words)
        if not name:
            raise InputError(f"'{group.strip()}' needs the name of a class before its =.")
        for word in words:
            places = set(_places(word, classes, numbers or range(1, len(classes) + 1)))
            for place in places - named if word.endswith("*") else places:
                moved[place] = "" if name.casefold() == LEFT_OUT else name
                named.add(place)
    return classes_in(moved)


def regrouping(before: Sequence[str], after: Sequence[str], numbers: Sequence[int] = ()) -> str:
    """The text with which `regrouped` turns the one into the other."""
    groups, numbers = [], numbers or range(1, len(before) + 1)
    for name in dict.fromkeys(new for old, new in zip(before, after, strict=True) if old != new):
        places = [at for at, (old, new) in enumerate(zip(before, after, strict=True)) if old != new == name]
        whole = {
            old
            for old in {before[at] for at in places}
            if _is_plain(old) and sum(before[at] == old for at in places) == before.count(old)
        }
        words = dict.fromkeys(before[at] if before[at] in whole else f"#{numbers[at]}" for at in places)
        groups.append(f"{name.replace(';', ',') or LEFT_OUT} = {' + '.join(words)}")
    return "; ".join(groups)


def _places(word: str, classes: Sequence[str], numbers: Sequence[int]) -> list[int]:
    if (number := re.fullmatch(r"#(\d+)", word)) and 1 <= int(number[1]) <= numbers[-1]:
        return [numbers.index(int(number[1]))] if int(number[1]) in numbers else []
    names, whole, start = list(map(folded, classes)), folded(word), folded(word[:-1])
    if word and (places := [at for at, name in enumerate(names) if name == whole]):
        return places
    begun = [at for at, name in enumerate(names) if name.startswith(start)]
    if word.endswith("*") and begun:
        return begun
    known = list(dict.fromkeys(filter(None, classes)))
    raise InputError(
        f"The library has no class '{word}'. Give a spectrum's number from #1 to #{numbers[-1]}, or one of: "
        f"{', '.join(known[:12])}{', …' * (len(known) > 12)}."
    )


def _is_plain(name: str) -> bool:
    return bool(name) and not re.search(r"[+;=*]|^#", name)
