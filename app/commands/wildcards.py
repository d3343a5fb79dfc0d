"""Expands * and ?, which Windows leaves to the program."""

import fnmatch
import os
from argparse import Namespace
from contextlib import suppress
from pathlib import Path

from algorithms.errors import InputError
from app.formats.paths import full_path, split_part

OF_SEVERAL = ("files", "folders", "roi", "exclude", "measure", "mask", "mask_out")
OF_ONE = ("library", "reference", "recipe", "rules", "wavelengths", "white", "dark", "white_reflectance")


def expand_options(options: Namespace) -> None:
    given = vars(options)
    for name in given.keys() & OF_SEVERAL:
        given[name] = [found for word in given[name] for found in matches(word)]
    for name in given.keys() & OF_ONE:
        given[name] = given[name] and only_match(given[name])


def is_pattern(word: str) -> bool:
    return bool(set(word) & set("*?")) and not os.path.exists(full_path(split_part(word)[0]))  # noqa: PTH110


def matches(word: str) -> list[str]:
    """Or else the word itself. A part after a # goes with each."""
    if not is_pattern(word):
        return [word]
    pattern, mark, part = word.rpartition("#")
    return _found(word) or [found + mark + part for found in (_found(pattern) if mark else ())] or [word]


def only_match(word: str) -> str:
    first, *others = matches(word)
    if others:
        raise InputError(f"{word} matches {len(others) + 1} files, such as {first} and {others[0]}. One is wanted.")
    return first


def _found(pattern: str) -> list[str]:
    path = full_path(pattern) if pattern.startswith("~") else Path(pattern)
    found = [Path(path.anchor)]
    for step in path.parts[bool(path.anchor) :]:
        found = [each / name for each in found for name in _names_in(each, step)]
    return sorted(map(str, found)) if path.parts else []


def _names_in(folder: Path, step: str) -> list[str]:
    """Brackets are a part of a name, as in `site [2024]`. Only if that finds nothing are they a set of letters."""
    with suppress(OSError, ValueError):
        if os.path.lexists(folder / step):
            return [step]
        names = [each.name for each in folder.iterdir() if step.startswith(".") or not each.name.startswith(".")]
        # Beside `site [2024]`, a missing `site [2025]` must not find `site 2`.
        is_a_name = not set(step) & set("*?") and any("[" in name for name in names)
        return fnmatch.filter(names, step.replace("[", "[[]")) or ([] if is_a_name else fnmatch.filter(names, step))
    return []
