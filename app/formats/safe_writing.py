"""Writes files beside their target and then renames them, so that a failure leaves nothing half-written."""

import errno
import json
import os
import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from algorithms.errors import InputError
from app.formats import private_record
from app.formats.displacement import Displacement, displacement
from app.formats.fingerprints import mark_of
from app.formats.replacement import JOURNAL, NEW, OLD, flush, settle, swap
from app.formats.scratch_folders import one_at_a_time, scratch_in, sweep
from app.model.cache import check_room
from app.model.notice import Notice

IN_USE = "It is open in another program, such as a GIS, or it is read-only. Close it there, or choose another place"


class WouldOverwriteError(InputError):
    def __init__(self, paths: list[Path]) -> None:
        names = ", ".join(path.name for path in paths)
        super().__init__(f"{paths[0].parent} already has {names}. Choose another folder.", hint="Or add --overwrite.")
        self.paths = paths


def check_targets(targets: Iterable[Path], *, overwrite: bool, inputs: Collection[Path]) -> None:
    try:
        existing = [target for target in targets if target.exists()]
    except OSError as error:
        raise InputError(f"Cannot write to {Path(error.filename).parent}: {error.strerror}.") from None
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
    earlier: Callable[[Path], Mapping[str, str]] = lambda folder: {},
    expendable: Collection[str] = (),
    seal: str = "",
    tell: Callable[[Notice], object] = lambda notice: None,
) -> Iterator[Path]:
    """Give a scratch folder whose files all move into `folder` if the block ends well, and vanish otherwise.

    `size` is about how many bytes they will take. `earlier` gives the marks of the files that they outdate. Any other
    file in the way is kept under another name, unless it is `expendable`, and `tell` hears of that. The file named
    `seal` is the first to leave and the last to arrive, so that where it is, its set is whole.
    """
    created = not os.path.exists(folder)  # noqa: PTH110
    try:
        folder.mkdir(parents=True, exist_ok=True)
        sweep(folder)
        with scratch_in(folder) as scratch:
            check_room(folder, size)
            (stage := scratch / NEW).mkdir()
            yield stage
            written = sorted((path.name for path in stage.iterdir()), key=lambda name: (name == seal, name))
            with one_at_a_time(folder):
                marks = earlier(folder)
                protected = [name for name in marks if (folder / name).exists() and _is_among(folder / name, inputs)]
                outdated = [name for name in marks if name not in protected and (folder / name).is_file()]
                targets = dict.fromkeys(folder / name for name in (*written, *outdated))
                check_targets(targets, overwrite=overwrite, inputs=inputs)
                moves = displacement(folder, stage, marks, expendable, protected)
                check_targets((folder / name for name in moves.leaving), overwrite=True, inputs=inputs)
                _move_in(scratch, moves, written, seal)
            for notice in moves.notices:
                tell(notice)
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror or error}.") from None
    finally:
        if created:
            with suppress(OSError):
                folder.rmdir()


@contextmanager
def staged_file(target: Path, *, inputs: Collection[Path] = (), size: int = 0) -> Iterator[Path]:
    """Stage one file whose replacement the user has already agreed to."""
    with staged(target.parent, overwrite=True, inputs=inputs, size=size, expendable=[target.name]) as stage:
        yield stage / target.name


@contextmanager
def staged_with_companions(
    target: Path, tell: Callable[[Notice], object], *, inputs: Collection[Path] = (), size: int = 0
) -> Iterator[Path]:
    """Stage a file whose replacement the user has agreed to, with companions, such as a header, of which they have not.

    There is no report beside these to hold their marks, so the private record does.
    """
    subject = f"companions of {target.absolute()}"

    def earlier(_: Path) -> dict[str, str]:
        with suppress(IndexError, ValueError, TypeError):
            return dict(json.loads(private_record.recall(subject)[0]))
        return {}

    with staged(
        target.parent, overwrite=True, inputs=inputs, size=size, earlier=earlier, expendable=[target.name], tell=tell
    ) as stage:
        yield stage / target.name
        marks = {path.name: mark_of(path) for path in stage.iterdir() if path.name != target.name}
    if marks:
        private_record.remember(subject, json.dumps(marks))


def _move_in(scratch: Path, moves: Displacement, written: list[str], seal: str) -> None:
    folder, leaving = scratch.parent, sorted(moves.leaving, key=lambda name: name != seal)
    try:
        if len(written) == 1 and leaving in ([], written) and not moves.renamed:
            flush(scratch / NEW / written[0])
            (scratch / NEW / written[0]).replace(folder / written[0])
        else:
            swap(scratch, leaving, written, moves.renamed)
    except BaseException as error:
        with suppress(OSError):
            settle(scratch)
        if not isinstance(error, OSError):
            raise
        named = (Path(each or "").name for each in (error.filename, error.filename2))
        target = next((folder / name for name in named if name in (*leaving, *written)), folder)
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
    return any(map(path.samefile, filter(os.path.exists, inputs)))
