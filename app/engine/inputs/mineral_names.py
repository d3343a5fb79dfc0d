"""Gathers a library's samples by mineral, and reads the `minerals` setting that picks some."""

import csv
import difflib
import re
from collections.abc import Sequence

from algorithms.errors import InputError
from app.formats.mineral_knowledge import known_minerals
from app.model.classes import classes_from_names, classes_in
from app.model.library_names import material_of

_MIXTURE = re.compile(r"\+|[^\W\d]{3}/[^\W\d]{3}|\b(mix|mx|mixture|intimate)\b", re.IGNORECASE)
_FIRST_WORD = re.compile(r"[^\W\d_]+(?![^\s_(,;:-])")
_LIKE_A_MINERAL = re.compile(r".{3,}ite", re.IGNORECASE)


def is_mixture(name: str) -> bool:
    return bool(_MIXTURE.search(name))


def minerals_of(names: Sequence[str]) -> list[str]:
    """Give each spectrum's mineral, such as Alunite for `Alunite_K CU98-5C`. A mixture keeps its whole name."""
    minerals = []
    for material in classes_from_names(list(map(material_of, names))):
        first = _FIRST_WORD.match(material)
        is_mineral = first and (_LIKE_A_MINERAL.fullmatch(first[0]) or known_minerals().called(first[0]))
        minerals.append(first[0] if first and is_mineral and not is_mixture(material) else material)
    return classes_in(minerals)


def other_names(name: str) -> str:
    """List, for a search, the other names of a mineral that Endmix knows."""
    return " ".join(word for each in known_minerals().called(name) for word in (each.name, *each.words))


def known_names() -> list[str]:
    return sorted({each.name for each in known_minerals().nameable})


def known_among(text: str) -> list[str]:
    """Read which of Endmix's own minerals a setting names."""
    return picked_among(text, known_names(), "Among the minerals that absorb here, Endmix knows")


def picked_among(text: str, classes: Sequence[str], whose: str = "The library has") -> list[str]:
    """Read which classes a setting names: by their own names, by another for the same mineral, or by a word's start."""
    names, picked = list(dict.fromkeys(filter(None, classes))), []
    by_folded = {name.casefold(): name for name in names}
    words = next(csv.reader([" ".join(text.split())], skipinitialspace=True), [])
    for word in filter(None, map(str.strip, words)):
        if word.casefold() in by_folded:
            picked.append(by_folded[word.casefold()])
            continue
        meant = known_minerals().called(word)
        found = [name for name in names if set(meant) & set(known_minerals().called(name))]
        found = found or [
            name
            for name in names
            if re.search(rf"(?<![^\W_]){re.escape(word)}", name, re.IGNORECASE) and not is_mixture(name)
        ]
        if not found:
            close = difflib.get_close_matches(word.casefold(), by_folded, 3)
            hint = f"Did you mean {' or '.join(by_folded[each] for each in close)}?" if close else ""
            some = f"It has {', '.join(names[:60])}{', …' * (len(names) > 60)}."
            raise InputError(f"{whose} nothing called '{word}'. {hint or some}")
        picked += found
    return list(dict.fromkeys(picked))


def text_picking(names: Sequence[str]) -> str:
    """Write the text that `picked_among` reads back as these names."""
    return ", ".join('"{}"'.format(name.replace('"', '""')) if set(name) & set(',"') else name for name in names)
