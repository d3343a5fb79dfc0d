"""Names files without their folders, which would tell whoever gets an export the user's name and their clients'."""

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import PureWindowsPath
from typing import Any

from app.formats.paths import full_path, split_part
from app.model.notice import Notice

_ROOT = r"(?:[A-Za-z]:[\\/]|\\\\(?=\w)|~\w*[\\/]|\.\.[\\/]|/(?=[\w.]))"
_START = r"(?<![^\s'\"(\[=:,])"
_BEFORE_A_PATH = r"(?:[A-Za-z]:[\\/]|\\\\|~\w*[\\/]|\.\.[\\/]|/(?=(?:home|Users|Volumes|mnt|media)/|\S*\.[A-Za-z]))"
"""A slash alone may be a division, so it must lead to a usual place or to a file with an ending."""
_FOLDERS = re.compile(rf"{_START}{_BEFORE_A_PATH}(?:[^\s\\/'\"]+[\\/]+)+")
"""The folders of a path that need not exist here. Only the disk can tell where one with a space in its name ends."""
_FOLDERS_IN_A_NAME = re.compile(rf"{_START}(?:[A-Za-z]:[\\/]|\\\\\w|~/|/\w(?=.*/.*\.[A-Za-z])).*[\\/]")
"""A name holds one path at most, so its folders reach to the last slash, whatever spaces they have."""


def is_path(location: str) -> bool:
    """Tell a path that starts from a root, on any system, from a title such as `Soil/rock`."""
    return re.match(_ROOT, location) is not None


def bare_name(location: str) -> str:
    """Give the last part of a path, with any part after its #. A demo's location is left as it is."""
    file, part = split_part(location)
    return PureWindowsPath(file).name + (f"#{part}" if part else "") if re.search(r"[\\/]", file) else location


def without_folders(text: str, locations: Iterable[str] = ()) -> str:
    """Cut every path in a text down to its last name. Of relative paths, only `locations` can be recognised."""
    if not re.search(r"[\\/]", text):
        return text
    spellings = {spelling for each in locations for spelling in (each, str(full_path(each)))}
    folders = {spelling.removesuffix(bare_name(spelling)) for spelling in spellings} - {"", "/", "./"}
    for folder in sorted(folders, key=len, reverse=True):
        text = re.sub(_START + re.escape(folder), "", text)
    for start in reversed(list(re.finditer(_START + _ROOT, text))):
        at = start.start()
        ends = (at + slash.end() for slash in re.finditer(r"[\\/]", text[at:]))
        existing = [end for end in ends if end > at + 1 and _is_local_folder(text[at:end])]
        rest = text[max(existing, default=at) :]
        text = text[:at] + (re.sub(r"^(?:[^\s\\/'\"]+[\\/])+", "", rest) if existing else rest)
    return _FOLDERS.sub("", text)


def names_without_folders(names: Sequence[str]) -> tuple[str, ...]:
    """Cut down the paths that other programs put into the names of spectra and bands.

    Where they lead to several folders, each keeps its last one, which may be all that tells its class.
    """
    folders = {found[0] for name in names if (found := _FOLDERS_IN_A_NAME.search(name))}

    def cut(found: re.Match[str]) -> str:
        last = PureWindowsPath(found[0]).name
        return f"{last}/" if last and len(folders) > 1 else ""

    return tuple(_FOLDERS_IN_A_NAME.sub(cut, name, count=1) or name for name in names)


def notices_without_folders(notices: Iterable[Notice], locations: Iterable[str] = ()) -> tuple[Notice, ...]:
    """Cut the paths in some notices down to their last names."""
    known = list(locations)
    return tuple(
        replace(notice, text=without_folders(notice.text, known), hint=without_folders(notice.hint, known))
        for notice in notices
    )


def plain_without_folders(value: Any, locations: Iterable[str] = ()) -> Any:
    """Cut down the paths in every text of a value that JSON could hold."""
    if isinstance(value, dict):
        return {key: plain_without_folders(each, locations) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain_without_folders(each, locations) for each in value]
    return without_folders(value, locations) if isinstance(value, str) else value


def _is_local_folder(text: str) -> bool:
    # Merely asking after a network path would contact its host.
    return not text.startswith(("\\\\", "//")) and os.path.isdir(os.path.expanduser(text))  # noqa: PTH111, PTH112
