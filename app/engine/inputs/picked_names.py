"""Settings whose text names some of an input's spectra: one of them, or groups such as `road + driveway; 4 + 5`."""

import re
from collections.abc import Sequence

from algorithms.errors import InputError
from app.model.classes import folded

Groups = list[list[int]]
"""Places among the names, from 0."""


def place_of(word: str, names: Sequence[str]) -> int:
    """Of a name, of words that only one name holds, or of a number from 1.

    After `#`, a number counts even if another spectrum has it as its name.
    """
    wanted, spelt = folded(word), list(map(folded, names))
    number = wanted.removeprefix("#")
    is_place = number.isdecimal() and 1 <= int(number) <= len(names)
    if is_place and (number != wanted or wanted not in spelt):
        return int(number) - 1
    if wanted in spelt:
        return spelt.index(wanted)
    holding = [at for at, name in enumerate(spelt) if re.search(rf"(?<![^\W_]){re.escape(wanted)}(?![^\W_])", name)]
    if len(holding) == 1 and wanted and not number.isdecimal():
        return holding[0]
    if len(holding) > 1 and wanted and not number.isdecimal():
        some = "; ".join(f"{at + 1}, {names[at]}" for at in holding[:8]) + "; …" * (len(holding) > 8)
        raise InputError(f"{len(holding)} names hold '{word.strip()}'. Give the number of one: {some}.")
    listed = ", ".join(names[:12]) + ", …" * (len(names) > 12)
    raise InputError(
        f"There is no reference '{word.strip()}'. Give a number from 1 to {len(names)}, or one of: {listed}."
    )


def groups_in(text: str, names: Sequence[str]) -> Groups:
    return [[place_of(word, names) for word in group.split("+")] for group in filter(str.strip, text.split(";"))]


def text_for(groups: Groups, names: Sequence[str]) -> str:
    """That `groups_in` reads back."""
    return "; ".join(" + ".join(_word_for(place, names) for place in group) for group in groups)


def _word_for(place: int, names: Sequence[str]) -> str:
    name = names[place]
    is_plain = name and name == name.strip() and name.isprintable() and not set(name) & set("+;")
    return name if is_plain and place_of(name, names) == place else f"#{place + 1}"
