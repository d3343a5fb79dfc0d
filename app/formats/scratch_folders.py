"""Hidden folders in which files are written first. Each is locked while in use, so a free one was left by a kill."""

import errno
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from app.formats.replacement import is_unsettled, settle

PREFIX, LOCK = ".endmix-", "lock"
SURELY_DEAD_SECONDS = 24 * 3600
"""For a disk that has no locks."""
ATTEMPTS = 5
LONGEST_WAIT_SECONDS = 30
"""For a folder's lock. A swap takes less, so whatever holds it longer is some other program."""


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


@contextmanager
def one_at_a_time(folder: Path) -> Iterator[None]:
    """Wait for any other export that is swapping files in this folder, where the disk has locks."""
    with ExitStack() as stack:
        if sys.platform != "win32":
            with suppress(OSError):
                handle = os.open(folder, os.O_RDONLY)
                stack.callback(os.close, handle)
                deadline = time.monotonic() + LONGEST_WAIT_SECONDS
                while _take(handle) is False and time.monotonic() < deadline:
                    time.sleep(0.02)
        yield


def sweep(folder: Path) -> None:
    """End the swaps that killed runs had begun, and remove their scratch folders."""
    with suppress(OSError):
        for scratch in [each for each in folder.glob(f"{PREFIX}*") if each.is_dir() and not each.is_symlink()]:
            with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
                age = time.time() - scratch.stat().st_mtime
                with (scratch / LOCK).open("ab") as lock:
                    if (is_free := _take(lock)) or (is_free is None and age > SURELY_DEAD_SECONDS):
                        settle(scratch)
                        _remove(scratch, lock)


def _remove(scratch: Path, lock: BinaryIO) -> None:
    """Remove a scratch folder, unless it still holds someone's files."""
    if sys.platform == "win32":
        lock.close()
    if not is_unsettled(scratch):
        shutil.rmtree(scratch, ignore_errors=True)
        lock.close()
        # A network disk keeps a stand-in for a file that was open.
        shutil.rmtree(scratch, ignore_errors=True)
    lock.close()


def _take(lock: BinaryIO | int) -> bool | None:
    """None if the disk has no locks."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(lock if isinstance(lock, int) else lock.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return False if error.errno in (errno.EACCES, errno.EAGAIN, errno.EDEADLK) else None
    return True
