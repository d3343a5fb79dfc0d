"""The way from one folder to a file, written so that it can be followed but gives away no folder's name.

It is a relative path in which each folder that is entered is replaced by one byte of a digest of its name. That is too
little to guess a name from, and enough to pick it from among those that are there.
"""

import hashlib
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from app.formats.replacement import is_plain_name

MOST_WAYS = 100
"""That are followed at once. Only a folder with tens of thousands of others in it has so many with one hint."""
DEEPEST_SEARCH = 12
"""Folders. No real tree is deeper, and a damaged route must not keep a search going."""


def hint_of(name: str) -> str:
    """Give one byte of a digest of a name, in hexadecimal."""
    return hashlib.sha256(name.casefold().encode(errors="replace")).hexdigest()[:2]


def route_to(path: Path, start: Path) -> str | None:
    """Describe the way from a folder to a file, such as `../../3f/library.sli`. None if it is on another drive."""
    try:
        steps = Path(os.path.relpath(path.parent, start)).parts
    except ValueError:
        return None
    return "/".join([*(step if step == ".." else hint_of(step) for step in steps), path.name])


def follow(route: str, start: Path) -> list[Path]:
    """List what a route leads to. That is one file as a rule, but two folders' names may share a hint."""
    *steps, name = route.split("/")
    # The start may be reached through a link now and not have been when the route was made, or the reverse.
    for origin in dict.fromkeys([Path(os.path.abspath(start)), start.resolve()]):  # noqa: PTH100
        folders = [origin]
        for step in steps:
            folders = [each for folder in folders for each in _entered(folder, step)][:MOST_WAYS]
        if found := [folder / name for folder in folders if is_file_name(name) and os.path.exists(folder / name)]:  # noqa: PTH110
            return found
    return []


def search_near(route: str, folders: Iterable[Path]) -> Iterator[Path]:
    """Yield where the end of a route leads from these folders and those above them, for when its start has moved."""
    *way, name = route.split("/")
    steps = [step for step in way if step != ".."][-DEEPEST_SEARCH:]
    starts = dict.fromkeys(each for folder in folders for each in (folder, *folder.parents))
    for start in starts:
        for first in range(len(steps) + 1):
            yield from follow("/".join([*steps[first:], name]), start)


def is_file_name(name: str) -> bool:
    """Tell whether a name that was read from a file stays inside a folder. Only Windows forbids a colon."""
    return is_plain_name(name if os.name == "nt" else name.replace(":", "-"))


def _entered(folder: Path, step: str) -> list[Path]:
    if step == "..":
        return [folder.parent]
    with suppress(OSError):
        return sorted(each for each in folder.iterdir() if hint_of(each.name) == step and each.is_dir())
    return []
