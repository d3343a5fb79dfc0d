"""Hidden folders in which files are written first. Each is locked while in use, so a free one was left by a kill."""

import errno
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from app.formats.replacement import JOURNAL, undo

PREFIX, LOCK = ".endmix-", "lock"
SURELY_DEAD_SECONDS = 24 * 3600
"""For a disk that has no locks."""
ATTEMPTS = 5


@contextmanager
def scratch_in(folder: Path) -> Iterator[Path]:
    for attempt in range(ATTEMPTS, 0, -1):
        scratch = Path(tempfile.mkdtemp(prefix=PREFIX, dir=folder))
        try:
            lock = (scratch / LOCK).open("ab")
        except OSError:
            shutil.rmtree(scratch, ignore_errors=True)
            if attempt == 1:
                raise
            continue
        # Another run may have swept it before it was locked.
        if (_take(lock) is not False and (scratch / LOCK).exists()) or attempt == 1:
            break
        lock.close()
    try:
        yield scratch
    finally:
        _remove(scratch, lock)


def sweep(folder: Path) -> None:
    """Puts back what killed runs had begun to replace, and removes their scratch folders."""
    with suppress(OSError):
        for scratch in [each for each in folder.glob(f"{PREFIX}*") if each.is_dir() and not each.is_symlink()]:
            with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
                age = time.time() - scratch.stat().st_mtime
                with (scratch / LOCK).open("ab") as lock:
                    if (is_free := _take(lock)) or (is_free is None and age > SURELY_DEAD_SECONDS):
                        undo(scratch)
                        _remove(scratch, lock)


def _remove(scratch: Path, lock: BinaryIO) -> None:
    """One with a journal still holds someone's files."""
    if sys.platform == "win32":
        lock.close()
    if not (scratch / JOURNAL).exists():
        shutil.rmtree(scratch, ignore_errors=True)
        lock.close()
        # A network disk keeps a stand-in for a file that was open.
        shutil.rmtree(scratch, ignore_errors=True)
    lock.close()


def _take(lock: BinaryIO) -> bool | None:
    """None if the disk has no locks."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return False if error.errno in (errno.EACCES, errno.EAGAIN, errno.EDEADLK) else None
    return True
