"""Swaps a set of files for another, so that a failure or a kill at any step can be undone."""

import json
import os
from collections.abc import Sequence
from pathlib import Path

from app.formats.fingerprints import fingerprint

NEW, OLD, JOURNAL = "new", "old", "journal.json"
"""In a scratch folder, which lies in the folder of the files."""


def swap(scratch: Path, leaving: Sequence[str], arriving: Sequence[str]) -> None:
    """All the old files leave before a new one arrives, so that the two sets are never seen mixed."""
    folder, draft = scratch.parent, scratch / f"{JOURNAL}.part"
    (scratch / OLD).mkdir()
    stamps = {name: _stamp(scratch / NEW / name) for name in arriving}
    draft.write_text(json.dumps({"leaving": list(leaving), "arriving": stamps}), encoding="ascii")
    if leaving:
        for path in (draft, *(scratch / NEW / name for name in arriving)):
            flush(path)
    draft.replace(scratch / JOURNAL)
    for name in leaving:
        (folder / name).replace(scratch / OLD / name)
    for name in arriving:
        (scratch / NEW / name).replace(folder / name)
    (scratch / JOURNAL).unlink()


def undo(scratch: Path) -> None:
    """Of a swap that did not end. It can be interrupted and begun again, and spares any file written since."""
    if not (scratch / JOURNAL).exists():
        return
    folder, journal = scratch.parent, json.loads((scratch / JOURNAL).read_bytes())
    for name, stamp in reversed(journal["arriving"].items()):
        if is_plain_name(name) and not (scratch / NEW / name).exists() and _stamp(folder / name) == stamp:
            (folder / name).replace(scratch / NEW / name)
    for name in reversed(journal["leaving"]):
        if is_plain_name(name) and os.path.lexists(scratch / OLD / name) and not os.path.lexists(folder / name):
            (scratch / OLD / name).replace(folder / name)
    (scratch / JOURNAL).unlink()


def is_plain_name(name: object) -> bool:
    """A name that was read from a file must not lead out of its folder."""
    return isinstance(name, str) and name.strip(". ") != "" and not set(name) & set("/\\:\0")


def flush(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def _stamp(path: Path) -> str | None:
    return fingerprint(path) if path.is_file() else None
