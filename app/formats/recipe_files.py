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
from itertools import chain
from pathlib import Path
from typing import Any

from app.demos.catalog import DEMO_PREFIX
from app.formats import private_record
from app.formats.fingerprints import fingerprint, mark_of, mark_of_bytes
from app.formats.paths import anchored, files_of, split_part
from app.formats.routes import follow, hint_of, is_file_name, route_to, search_near
from app.model.ids_and_names import unused_name
from app.model.recipe import Step

UNFOUND = ".unfound"
"""A folder that does not exist. A file that cannot be found is placed in it, since a run may never need it."""
MOST_SCENES = 20
"""Near which files are looked for, one from each folder of a batch."""


@dataclass(frozen=True)
class Found:
    """Where one of a recipe's listed files is now."""

    path: Path
    has_changed: bool = False
    is_proven: bool = False
    """Whether this user saved the recipe with that file, or whoever saved it had the same contents."""
    namesake: Path | None = None
    """If it was not found, a file of its name and with other contents, which only the analyst can vouch for."""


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
                entry |= {"mark": mark, "place": hint_of(str(path.parent))}
                entry |= {"route": route} if (route := route_to(path, folder)) else {}
                private_record.remember(_subject(entry), str(path))
        return keys[path] + (f"#{part}" if part else "")

    return recipe.with_files(keyed), listed


def find_listed(listed: Any, folder: Path, scenes: Sequence[Path]) -> dict[str, Found]:
    """Look for each file of a recipe that lies in `folder` and is to run on `scenes`.

    Raises ValueError if the list is malformed.
    """
    entries: list[Any] = list(listed.values()) if isinstance(listed, dict) else [None]
    for entry in entries:
        is_texts = isinstance(entry, dict) and all(isinstance(each, str) for each in entry.values())
        if not (is_texts and is_file_name(entry.get("name", ""))):
            raise ValueError("each of its files must have a name")
    scenes = list({each.parent: each for each in reversed(scenes)}.values())[-MOST_SCENES:]
    return {key: _find(entry, folder, scenes, at) for at, (key, entry) in enumerate(listed.items())}


def _find(entry: Mapping[str, str], folder: Path, scenes: Sequence[Path], number: int) -> Found:
    """Take a file in its own place whether or not it has changed. Anywhere else, take it only if it has not."""

    def unchanged(paths: Iterable[Path]) -> Path | None:
        return next((path for path in paths if "mark" in entry and _mark_of_input(path) == entry["mark"]), None)

    name, route = entry["name"], entry.get("route", "")
    recorded = [Path(each) for each in private_record.recall(_subject(entry)) if os.path.exists(each)]  # noqa: PTH110
    in_place = [path for path in follow(route, folder) if path.name == name]
    own = [path for path in in_place if path in recorded] if in_place else recorded
    if own and len(set(map(_mark_of_input, own))) == 1:
        return Found(own[0], has_changed=not unchanged(own), is_proven=True)

    near = list(dict.fromkeys([folder, folder.parent, *(each.parent for each in scenes), Path.cwd()]))
    by_name = [each / name for each in near if os.path.exists(each / name)]  # noqa: PTH110
    if not own and (path := unchanged(in_place or chain(by_name, search_near(route, near)))):
        return Found(path, is_proven=True)
    if len(in_place) == 1:
        # While the original is still to be had, the one in its place may be a correction, or else another job's.
        original = unchanged([*recorded, *by_name])
        if original is None or _lies_in_a_copy(in_place[0], original, scenes):
            return Found(in_place[0], has_changed=True)
    return Found(folder / UNFOUND / str(number) / name, namesake=next(iter([*own, *in_place, *by_name]), None))


def _lies_in_a_copy(path: Path, original: Path, scenes: Sequence[Path]) -> bool:
    """Tell whether a scene was copied along with a file: it has an equal twin, in the same place from the original."""
    for scene in scenes:
        with suppress(OSError, ValueError):
            twin = original.parent / os.path.relpath(scene, path.parent)
            ours, theirs = (list(map(fingerprint, files_of(str(each)))) for each in (scene, twin))
            if ours == theirs and not twin.samefile(scene):
                return True
    return False


def _subject(entry: Mapping[str, str]) -> str:
    # Without its place, the copies of one library in several jobs would be noted as one file.
    return "input " + " ".join(entry.get(key, "") for key in ("name", "place", "route", "mark"))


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
