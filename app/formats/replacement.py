"""Swaps a set of files for another, so that a failure or a kill at any step leaves one of the two whole.

Where the disk has links, each name is first made a symbolic link that leads, through one switch, to its old file.
Turning the switch shows all the new files at once, and they then take the places of the links. Elsewhere the old
files move out and the new ones in, with a journal from which that is undone.
"""

import json
import os
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from app.formats.fingerprints import fingerprint

NEW, OLD, SWITCH, JOURNAL = "new", "old", "shown", "journal.json"
"""In a scratch folder, which lies in the folder of the files."""


def swap(scratch: Path, leaving: Sequence[str], arriving: Sequence[str], renamed: Mapping[str, str]) -> None:
    """Take out `leaving` and put in `arriving`. `renamed` gives new names to those that leave but are kept."""
    (scratch / OLD).mkdir()
    for name in arriving if leaving else ():
        flush(scratch / NEW / name)
    if _link_old_files(scratch, leaving, renamed):
        _swap_by_switch(scratch, list(dict.fromkeys([*leaving, *renamed.values(), *arriving])))
    else:
        _swap_by_moving(scratch, leaving, arriving, renamed)


def settle(scratch: Path) -> None:
    """End a swap that was cut short. This can be interrupted and begun again, and spares any file written since."""
    _replace_links(scratch)
    _move_back(scratch)


def is_unsettled(scratch: Path) -> bool:
    """Tell whether a scratch folder still holds files that belong in the folder above it."""
    return (scratch / SWITCH).is_symlink() or (scratch / JOURNAL).exists()


def _link_old_files(scratch: Path, leaving: Sequence[str], renamed: Mapping[str, str]) -> bool:
    """Give the old files second names behind the switch. False if the disk cannot."""
    folder = scratch.parent
    # Windows cannot turn a link to a folder in one step, and the analyst's own link would lose its way if it moved.
    if sys.platform == "win32" or any((folder / name).is_symlink() for name in leaving):
        return False
    try:
        for name in leaving:
            os.link(folder / name, scratch / OLD / name)
        for name, kept in renamed.items():
            os.link(folder / name, scratch / NEW / kept)
        (scratch / SWITCH).symlink_to(OLD)
    except OSError:
        for path in (*(scratch / OLD).iterdir(), *(scratch / NEW / kept for kept in renamed.values())):
            path.unlink(missing_ok=True)
        return False
    return True


def _swap_by_switch(scratch: Path, names: Sequence[str]) -> None:
    for name in names:
        _put_link(scratch, scratch.parent / name, _through_switch(scratch, name))
    _put_link(scratch, scratch / SWITCH, Path(NEW))
    # The new files are now in force, whatever fails from here.
    with suppress(OSError):
        _replace_links(scratch)


def _put_link(scratch: Path, path: Path, target: Path) -> None:
    (draft := scratch / "link").symlink_to(target)
    draft.replace(path)


def _through_switch(scratch: Path, name: str) -> Path:
    return Path(scratch.name, SWITCH, name)


def _replace_links(scratch: Path) -> None:
    """Put in place of each link the file that it shows."""
    if not (scratch / SWITCH).is_symlink():
        return
    shown = scratch / (scratch / SWITCH).readlink()
    if shown not in (scratch / OLD, scratch / NEW) or shown.is_symlink():
        raise ValueError("Endmix did not make this scratch folder")
    for link in sorted(scratch.parent.iterdir()):
        if link.is_symlink() and link.readlink() == _through_switch(scratch, link.name):
            if (shown / link.name).exists():
                (shown / link.name).replace(link)
            else:
                link.unlink()
    (scratch / SWITCH).unlink()


def _swap_by_moving(scratch: Path, leaving: Sequence[str], arriving: Sequence[str], renamed: Mapping[str, str]) -> None:
    """Move all the old files out before a new one arrives, so that the two sets are never seen mixed."""
    folder, draft = scratch.parent, scratch / f"{JOURNAL}.part"
    stamps = {name: _stamp(scratch / NEW / name) for name in arriving}
    draft.write_text(json.dumps({"leaving": list(leaving), "arriving": stamps, "renamed": renamed}), encoding="ascii")
    if leaving:
        flush(draft)
    draft.replace(scratch / JOURNAL)
    for name in leaving:
        (folder / name).replace(folder / renamed[name] if name in renamed else scratch / OLD / name)
    for name in arriving:
        (scratch / NEW / name).replace(folder / name)
    (scratch / JOURNAL).unlink()


def _move_back(scratch: Path) -> None:
    if not (scratch / JOURNAL).exists():
        return
    if (scratch / OLD).is_symlink() or (scratch / NEW).is_symlink():
        raise ValueError("Endmix did not make this scratch folder")
    folder, journal = scratch.parent, json.loads((scratch / JOURNAL).read_bytes())
    for name, stamp in reversed(journal["arriving"].items()):
        if is_plain_name(name) and not (scratch / NEW / name).exists() and _stamp(folder / name) == stamp:
            (folder / name).replace(scratch / NEW / name)
    for name in reversed(journal["leaving"]):
        kept = journal.get("renamed", {}).get(name)
        away = folder / kept if is_plain_name(kept) else scratch / OLD / name
        if is_plain_name(name) and os.path.lexists(away) and not os.path.lexists(folder / name):
            away.replace(folder / name)
    (scratch / JOURNAL).unlink()


def is_plain_name(name: object) -> bool:
    """Tell whether a name that was read from a file stays inside its folder."""
    return isinstance(name, str) and name.strip(". ") != "" and not set(name) & set("/\\:\0")


def flush(path: Path) -> None:
    """Wait until a file is on the disk."""
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def _stamp(path: Path) -> str | None:
    return fingerprint(path) if path.is_file() else None
