"""The one rule for files that point at other files.

A data file may draw on its own folder and those below it, and never on a network. Any other file is refused by name
until the analyst allows its folder. Readers pass each name that a file gives to `named_file`, and each file that they
find by convention, such as a header, to `check_link`.
"""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from algorithms.errors import InputError

_SHARE = r"[\\/]{2}(?![?.][\\/][A-Za-z]:)"
_SHARE_ROOT = rf"{_SHARE}[^\\/]+[\\/][^\\/]+"
_REMOTE = re.compile(rf"^\s*({_SHARE}|[\\/]vsi\w+[\\/?]|[\\/]\?\?[\\/])|\w\w://|<")
"""A Windows share, one of GDAL's virtual file systems, a URL, or XML that GDAL would take in place of a name."""
_CONNECTION = re.compile(r"\s*[A-Za-z]\w+:")
"""As in `PG:host=…`. One letter is a drive."""
_REPOSITORY_STORE = re.compile(r"(.*)/(\.git/(.+/)?annex/objects|\.dvc/cache)/")
_SHARED_STORE = re.compile(r"(.*/files/md5)/\w\w/\w{30}$")
"""DVC's cache, where it is kept outside the repository."""


@dataclass(frozen=True)
class Allowance:
    """The analyst's leave to read a folder and those below it: for the files of one folder, or with None for any."""

    folder: str
    for_files_in: str | None = None


class PointerError(InputError):
    """A file points at something that Endmix does not read, whatever is allowed."""


class OutsideFolderError(PointerError):
    """A file points into a folder that the analyst has not allowed. With `allowance`, it could be read."""

    def __init__(self, problem: str, allowance: Allowance) -> None:
        folder = f'"{allowance.folder}"' if " " in allowance.folder else allowance.folder
        super().__init__(problem, hint=f"If you trust it, allow that folder (--allow-folder {folder}).")
        self.problem, self.allowance = problem, allowance


@dataclass
class Reading:
    """The opening of one file or folder that the analyst picked."""

    picked: Path
    named: list[Path] = field(default_factory=list)
    """The files that it has been found to point at."""
    refusals: list[PointerError] = field(default_factory=list)

    @property
    def folder(self) -> Path:
        return self.picked if self.picked.is_dir() else self.picked.parent


_allowances: list[Allowance] = []
_reading: ContextVar[Reading | None] = ContextVar("reading", default=None)
_to_ask: ContextVar[list[OutsideFolderError] | None] = ContextVar("to_ask", default=None)


def allowance_for(folder: str) -> Allowance:
    """Make the allowance that lets any file draw on a folder that the analyst has typed."""
    if not (path := Path(os.path.expanduser(folder))).is_dir() or not folder:  # noqa: PTH111
        raise InputError(f"'{folder}' is not a folder, so it cannot be allowed.")
    return Allowance(str(path if re.match(_SHARE, path.anchor) else _real(path)))


def allowances() -> tuple[Allowance, ...]:
    """List what is allowed now, so that another process can be `allowing` the same."""
    return tuple(_allowances)


@contextmanager
def allowing(granted: Iterable[Allowance]) -> Iterator[None]:
    """Put allowances in force, in every thread. They come only from the analyst, and never from a file."""
    granted = list(granted)
    _allowances.extend(granted)
    try:
        yield
    finally:
        for each in granted:
            _allowances.remove(each)


@contextmanager
def noting_folders_wanted(refusals: list[OutsideFolderError]) -> Iterator[None]:
    """Collect this thread's refusals that the analyst could lift, even those that a batch takes in its stride."""
    token = _to_ask.set(refusals)
    try:
        yield
    finally:
        _to_ask.reset(token)


@contextmanager
def reading(picked: Path) -> Iterator[Reading]:
    """Open a file that the analyst picked.

    A refusal ends the opening even if a reader caught it, since a scene without its mask would give other numbers.
    """
    token = _reading.set(opening := Reading(picked))
    try:
        yield opening
    except InputError:
        if not opening.refusals:
            raise
    finally:
        _reading.reset(token)
    if opening.refusals:
        raise opening.refusals[0]


def named_file(name: str, by: Path) -> Path:
    """Apply the rule to a name that the file `by` gives, and return its path, which need not exist."""
    refuse_network(name, by)
    path, opening = by.parent / name, _reading.get() or Reading(by)
    own = [by.parent, _real(by).parent, opening.folder]
    # GDAL takes a backslash for a separator on every system.
    for each in dict.fromkeys([path, by.parent / name.replace("\\", "/")]):
        _require_inside(each, own, by, opening)
    opening.named.append(path)
    return path


def check_link(path: Path, found_from: Path | None = None) -> None:
    """Apply the rule to where a file really lies, which Endmix found by convention from the one that is being opened.

    What the analyst picked may be a link to anywhere, and the links beside it may lead to the same folder.
    """
    opening = Reading(found_from) if found_from else _reading.get()
    if opening is None or path == opening.picked:
        return
    own = [opening.folder, *[_real(opening.picked).parent] * opening.picked.is_file()]
    if not path.is_relative_to(opening.folder):
        # A product's metadata, or a library's wavelengths, may lie higher up.
        holding_both = next((each for each in path.parents if opening.folder.is_relative_to(each)), path.parent)
        _require_inside(path.parent, [*own, holding_both], opening.picked, opening)
        own.append(path.parent)
    _require_inside(path, own, opening.picked, opening)


def refuse_network(name: str, by: Path) -> None:
    """Refuse a name that is an address rather than a file."""
    if "\0" in name or _REMOTE.search(name) or (_CONNECTION.match(name) and not os.path.lexists(by.parent / name)):
        raise refusal(by, f"points at {name[:200]}, which is not a local file. No data file may draw on a network")


def refusal(file: Path, problem: str) -> PointerError:
    """Make the error for a pointer that cannot be followed safely. `problem` continues the file's name."""
    return _noted(PointerError(f"{file.name} {problem}."))


def is_unasked_share(location: str, by: Path) -> bool:
    """Tell whether the project or recipe `by` names a Windows share that is neither its own nor allowed.

    Even looking for a file there would send the analyst's login to that server.
    """
    path = Path(os.path.normpath(location))
    if not (re.match(_SHARE, path.anchor) and re.match(_SHARE_ROOT, str(path))):
        return False
    own = (re.match(_SHARE_ROOT, str(each)) for each in (by, _real(by)))
    return not any(map(path.is_relative_to, [*(each[0] for each in own if each), *_allowed_for(by.parent)]))


def check_share(location: str, by: Path) -> None:
    """Refuse a location that `is_unasked_share`. Unlike a data file's, the analyst can allow it."""
    if is_unasked_share(location, by) and (root := re.match(_SHARE_ROOT, os.path.normpath(location))):
        problem = f"{by.name} names a file on a network: {location}."
        raise _noted(OutsideFolderError(problem, Allowance(root[0], str(_real(by.parent)))))


def _require_inside(path: Path, own: list[Path], by: Path, opening: Reading) -> None:
    for step in (path, *path.parents):
        if step in own:
            break
        # Following such a link would itself reach the network.
        if os.path.islink(step):  # noqa: PTH114
            refuse_network(os.readlink(step), step)  # noqa: PTH115
    target, own = _real(path), list(map(_real, own))
    if any(map(target.is_relative_to, own)) or _is_in_own_store(target, by):
        return
    if target.as_posix().startswith("/vsi"):
        refuse_network(str(target), by)
    if not any(map(target.is_relative_to, _allowed_for(opening.folder))):
        link = f", through the link {path.name}" * os.path.islink(path)  # noqa: PTH114
        problem = f"{by.name} draws on a file outside its own folder{link}: {target}."
        raise _noted(OutsideFolderError(problem, Allowance(str(target.parent), str(_real(opening.folder)))))


def _is_in_own_store(target: Path, by: Path) -> bool:
    """git-annex and DVC replace a folder's files by links into a store, which counts as part of that folder."""
    if store := _REPOSITORY_STORE.match(target.as_posix()):
        return _real(by.parent).is_relative_to(store[1] or "/")
    stores = [_SHARED_STORE.match(each.as_posix()) for each in (target, _real(by))]
    return bool(stores[0] and stores[1] and stores[0][1] == stores[1][1])


def _allowed_for(folder: Path) -> list[str]:
    return [each.folder for each in allowances() if each.for_files_in in (None, str(_real(folder)))]


def _noted(error: PointerError) -> PointerError:
    if opening := _reading.get():
        opening.refusals.append(error)
    if isinstance(error, OutsideFolderError) and (to_ask := _to_ask.get()) is not None:
        to_ask.append(error)
    return error


def _real(path: Path) -> Path:
    # pathlib would raise for a loop of links.
    return Path(os.path.realpath(path))
