"""How a saved recipe finds its input files again, although it names none of their folders.

It lists each file's name, a mark of its contents, and a route from the recipe's folder. The private record also notes
where the file lay, for a recipe that is moved away from it.
"""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from app.demos.catalog import DEMO_PREFIX
from app.formats import private_record
from app.formats.fingerprints import mark_of, mark_of_bytes
from app.formats.paths import anchored, files_of, split_part
from app.formats.routes import follow, is_file_name, route_to
from app.model.ids_and_names import unused_name
from app.model.recipe import Step

UNFOUND = ".unfound"
"""A folder that does not exist. A file that cannot be found is placed in it, since a run may never need it."""


@dataclass(frozen=True)
class Found:
    """Where one of a recipe's listed files is now."""

    path: Path
    has_changed: bool = False
    is_proven: bool = False
    """Whether this user saved the recipe with that file, or whoever saved it had the same contents."""


def names_a_file(location: str) -> bool:
    """Tell a path from a demo, or from the numbers of a tie point."""
    return not (location.startswith(DEMO_PREFIX) or re.fullmatch(r"[-+\d\s.,eE]*\d[\s.]*", location))


def without_paths(recipe: Step, folder: Path) -> tuple[Step, dict[str, dict[str, str]]]:
    """Put a key in place of each path of a recipe that is bound for `folder`. Return it with the files, by key."""
    keys, listed = dict[Path, str](), dict[str, dict[str, str]]()

    def keyed(location: str) -> str:
        if not names_a_file(location):
            return location
        file, part = split_part(location)
        if (path := Path(anchored(file))) not in keys:
            keys[path] = unused_name(path.name, set(listed))
            listed[keys[path]] = entry = {"name": path.name}
            if mark := _mark_of_input(path):
                entry |= {"mark": mark} | ({"route": route} if (route := route_to(path, folder)) else {})
                private_record.remember(_subject(entry), str(path))
        return keys[path] + (f"#{part}" if part else "")

    return recipe.with_files(keyed), listed


def find_listed(listed: Any, folder: Path, near: Sequence[Path]) -> dict[str, Found]:
    """Look for each file of a recipe that lies in `folder`. Raises ValueError if the list is malformed."""
    entries: list[Any] = list(listed.values()) if isinstance(listed, dict) else [None]
    for entry in entries:
        is_texts = isinstance(entry, dict) and all(isinstance(each, str) for each in entry.values())
        if not (is_texts and is_file_name(entry.get("name", ""))):
            raise ValueError("each of its files must have a name")
    return {key: _find(entry, folder, near, at) for at, (key, entry) in enumerate(listed.items())}


def _find(entry: Mapping[str, str], folder: Path, near: Sequence[Path], place: int) -> Found:
    """Take a file in its own place whether or not it has changed. Anywhere else, take it only if it has not."""

    def unchanged(paths: Iterable[Path]) -> Path | None:
        return next((path for path in paths if "mark" in entry and _mark_of_input(path) == entry["mark"]), None)

    name = entry["name"]
    recorded = [Path(each) for each in private_record.recall(_subject(entry)) if os.path.exists(each)]  # noqa: PTH110
    in_place = [path for path in follow(entry.get("route", ""), folder) if path.name == name]
    by_name = [each / name for each in (folder, folder.parent, *near, Path.cwd())]
    own = [path for path in in_place if path in recorded] if in_place else recorded
    if own:
        path = unchanged(own)
        return Found(path or own[0], path is None, is_proven=True)
    if path := unchanged(in_place or by_name):
        return Found(path, is_proven=True)
    # If the file itself is still to be had, the one in its place may be a correction or another job's.
    if len(in_place) == 1 and not unchanged([*recorded, *by_name]):
        return Found(in_place[0], has_changed=True)
    return Found(folder / UNFOUND / str(place) / name)


def _subject(entry: Mapping[str, str]) -> str:
    return f"input {entry['name']} {entry.get('route')} {entry.get('mark')}"


def _mark_of_input(path: Path) -> str | None:
    """Mark a file together with its other parts, or all that is in a folder. None if it cannot be read."""
    with suppress(OSError):
        parts = sorted(filter(Path.is_file, path.rglob("*")) if path.is_dir() else files_of(str(path)))
        if path.is_dir() or path.is_file():
            facts = ((each, each.stat()) for each in parts)
            marks = (_known_mark(each, its.st_size, its.st_ctime_ns, its.st_mtime_ns) for each, its in facts)
            return mark_of_bytes(" ".join(marks).encode()).rpartition(":")[0]
    return None


@lru_cache(4096)
def _known_mark(path: Path, *_stamp: int) -> str:
    """Read a file once for a whole batch."""
    return mark_of(path)
