"""Writes files beside their target and then renames them, so that a failure leaves nothing half-written."""

import errno
import os
import sys
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from algorithms.errors import InputError
from app.formats.replacement import JOURNAL, NEW, OLD, flush, swap, undo
from app.formats.scratch_folders import scratch_in, sweep
from app.model.cache import check_room

CACHES = (".aux.xml", ".ovr")
"""A GIS would prefer an old one's statistics, georeferencing and overviews to the new file's own."""
OF_A_SHAPEFILE = (".prj", ".cpg", ".qix", ".sbn", ".sbx")
IN_USE = "It is open in another program, such as a GIS, or it is read-only. Close it there, or choose another place"


class WouldOverwriteError(InputError):
    def __init__(self, paths: list[Path]) -> None:
        names = ", ".join(path.name for path in paths)
        super().__init__(f"{paths[0].parent} already has {names}. Choose another folder, or add --overwrite.")
        self.paths = paths


def check_targets(targets: Iterable[Path], *, overwrite: bool, inputs: Collection[Path]) -> None:
    existing = [target for target in targets if target.exists()]
    for target in existing:
        if target.is_dir():
            raise InputError(f"{target} is a folder, so a file cannot be written there.")
        if _is_among(target, inputs):
            raise InputError(f"{target} is an input, and Endmix never overwrites one. Choose another place.")
    if existing and not overwrite:
        raise WouldOverwriteError(existing)


@contextmanager
def staged(
    folder: Path,
    *,
    overwrite: bool,
    inputs: Collection[Path] = (),
    size: int = 0,
    earlier: Callable[[Path], Iterable[str]] = lambda folder: (),
    seal: str = "",
) -> Iterator[Path]:
    """A scratch folder whose files all move into `folder` if the block ends well, and vanish otherwise.

    `size` is about how many bytes they will take. `earlier` names the files that they outdate. The file named `seal`
    is the first to leave and the last to arrive, so that where it is, its set is whole.
    """
    created = not folder.exists()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        sweep(folder)
        with scratch_in(folder) as scratch:
            check_room(folder, size)
            (scratch / NEW).mkdir()
            yield scratch / NEW
            written = sorted((path.name for path in (scratch / NEW).iterdir()), key=lambda name: (name == seal, name))
            leaving = _displaced(folder, written, earlier(folder), overwrite, inputs)
            _move_in(scratch, sorted(leaving, key=lambda name: name != seal), written)
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror or error}.") from None
    finally:
        if created:
            with suppress(OSError):
                folder.rmdir()


@contextmanager
def staged_file(target: Path, *, inputs: Collection[Path] = (), size: int = 0) -> Iterator[Path]:
    """As `staged`, for one file whose replacement the user has already agreed to."""
    with staged(target.parent, overwrite=True, inputs=inputs, size=size) as stage:
        yield stage / target.name


def _displaced(
    folder: Path, written: list[str], earlier: Iterable[str], overwrite: bool, inputs: Collection[Path]
) -> list[str]:
    def removable(names: Iterable[str]) -> list[str]:
        return [name for name in names if (folder / name).is_file() and not _is_among(folder / name, inputs)]

    shapefiles = (Path(name).stem for name in written if name.lower().endswith(".shp"))
    outdated = removable((*earlier, *(stem + suffix for stem in shapefiles for suffix in OF_A_SHAPEFILE)))
    names = list(dict.fromkeys((*written, *outdated)))
    check_targets([folder / name for name in names], overwrite=overwrite, inputs=inputs)
    caches = removable(name + suffix for name in names for suffix in CACHES)
    return [name for name in dict.fromkeys((*names, *caches)) if os.path.lexists(folder / name)]


def _move_in(scratch: Path, leaving: list[str], written: list[str]) -> None:
    folder = scratch.parent
    try:
        if len(written) == 1 and leaving in ([], written):
            flush(scratch / NEW / written[0])
            (scratch / NEW / written[0]).replace(folder / written[0])
        else:
            swap(scratch, leaving, written)
    except BaseException as error:
        with suppress(OSError):
            undo(scratch)
        if not isinstance(error, OSError):
            raise
        name = Path(error.filename or "").name
        target = folder / name if name in (*leaving, *written) else folder
        is_held = error.errno == errno.EBUSY or (sys.platform == "win32" and isinstance(error, PermissionError))
        outcome = (
            f"Some earlier files are in {scratch / OLD}, and the next export to that folder puts them back."
            if (scratch / JOURNAL).exists()
            else "Nothing was changed."
        )
        raise InputError(
            f"Cannot write {target}. {IN_USE if is_held else error.strerror or error}. {outcome}"
        ) from None


def _is_among(path: Path, inputs: Collection[Path]) -> bool:
    return any(source.exists() and path.samefile(source) for source in inputs)
