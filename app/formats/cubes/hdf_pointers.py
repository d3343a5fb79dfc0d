"""Applies the rule for pointers to HDF5's external links, virtual datasets and external storage."""

import os
from functools import lru_cache
from itertools import count
from pathlib import Path
from typing import Literal

from app.formats.pointers import named_file, refusal, refuse_network

Kind = Literal["link", "virtual", "storage"]
FILES_REMEMBERED = 16
"""Each reader in turn opens a file to see whether it is its own, and one walk serves them all."""


def check_hdf(path: Path, seen: set[Path] | None = None) -> bool:
    """Check every file that an HDF5 file names, and those that they name.

    Returns whether any has external storage under a relative name, which needs `GroupWithStorage`.
    """
    seen = set() if seen is None else seen
    # A file's names lead elsewhere when it is reached through a link in another folder.
    if (key := path.parent.resolve() / path.name) in seen:
        return False
    seen.add(key)
    facts, has_relative_storage = path.stat(), False
    for kind, name in _pointers(path, (facts.st_ino, facts.st_size, facts.st_mtime_ns, facts.st_ctime_ns)):
        if kind == "storage":
            storage_file(name, path)
            has_relative_storage |= not Path(name).is_absolute()
        else:
            for source in _sources(kind, name, path):
                has_relative_storage |= check_hdf(source, seen)
    return has_relative_storage


def storage_file(name: str, by: Path) -> Path:
    """Find a file of external storage: beside the HDF5 file or, if that is a link, beside its target."""
    found = named_file(name, by)
    if not found.exists() and by.is_symlink():
        found = named_file(name, by.resolve())
    if not found.is_file():
        raise _missing(name, by)
    return found


@lru_cache(FILES_REMEMBERED)
def _pointers(path: Path, _stamp: tuple[int, ...]) -> tuple[tuple[Kind, str], ...]:
    """List the names that a file gives, without following any."""
    import h5py

    found: list[tuple[Kind, bytes]] = []
    with h5py.File(path, "r") as file:
        links: list[tuple[bytes, int]] = []
        file.id.links.visit(lambda name, facts: links.append((name, facts.type)), info=True)
        for name, kind in links:
            if kind == h5py.h5l.TYPE_EXTERNAL:
                found.append(("link", file.id.links.get_val(name)[0]))
            elif kind == h5py.h5l.TYPE_HARD and isinstance(item := h5py.h5o.open(file.id, name), h5py.h5d.DatasetID):
                made = item.get_create_plist()
                found += [("storage", made.get_external(at)[0]) for at in range(made.get_external_count())]
                sources = made.get_virtual_count() if made.get_layout() == h5py.h5d.VIRTUAL else 0
                found += [("virtual", os.fsencode(made.get_virtual_filename(at))) for at in range(sources)]
    return tuple((kind, os.fsdecode(name)) for kind, name in dict.fromkeys(found) if (kind, name) != ("virtual", b"."))


def _sources(kind: Kind, name: str, by: Path) -> list[Path]:
    """Find the files that a link or a virtual dataset means. In the latter's names, `%b` counts from 0."""
    if kind == "link":
        # One that leads nowhere is an error only if it is followed.
        return list(filter(None, [_located(name, by)]))
    pieces, sources = name.split("%%"), list[Path]()
    for number in count() if any("%b" in piece for piece in pieces) else [0]:
        numbered = "%".join(piece.replace("%b", str(number)) for piece in pieces)
        if (source := _located(numbered, by)) is None:
            break
        sources.append(source)
    if not sources:
        # HDF5 would give its fill value in silence.
        named_file(numbered, by)
        raise _missing(numbered, by)
    return sources


def _located(name: str, by: Path) -> Path | None:
    """Search as HDF5 does: at an absolute name, beside the file, in the working directory, then by a link's target."""
    refuse_network(name, by)
    short = Path(name).name if Path(name).is_absolute() else name
    for each in (name, short):
        if os.path.lexists(by.parent / each) and (found := named_file(each, by)).exists():
            return found
    beside_target = by.resolve().parent / short
    if Path(short).exists() and Path(short).resolve() != beside_target.resolve():
        raise _missing(name, by)
    return named_file(str(beside_target), by) if beside_target.exists() else None


def _missing(name: str, by: Path) -> Exception:
    return refusal(by, f"keeps values in {name}, which is missing. Put that file beside it")
