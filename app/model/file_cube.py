"""A cube that is read from files which others may change, and which can let go of them."""

import threading
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from algorithms.arrays import Integers
from algorithms.errors import InputError
from app.model.cube import ArrayCube, Cube
from app.model.mapped_files import is_lost, mapping_of

DESCRIPTIONS = (".hdr", ".xml", ".txt", ".prj", ".spc", ".gain")
"""These are read once, and a GIS may add to them."""
SECONDS_BETWEEN_CHECKS = 0.2
"""For a product of many files."""
Stamp = tuple[int, int, int]


class FileCube:
    def __init__(self, opened: Cube, files: Iterable[Path], reopen: Callable[[], Cube]) -> None:
        self.shape, self.dtype = opened.shape, opened.dtype
        self.digests: dict[str, str] = {}
        """Of its values, by kind, once they have been taken. They outlast a change to the files."""
        self._opened: Cube | None = opened
        self._reopen, self._lock, self._next_check = reopen, threading.Lock(), 0.0
        self._stamps = {
            path: _stamp(path) for path in files if path.suffix.lower() not in DESCRIPTIONS and path.is_file()
        }

    def read(self, rows: slice, cols: slice, bands: Integers) -> NDArray[Any]:
        if time.monotonic() >= self._next_check:
            self.check()
            self._next_check = time.monotonic() + SECONDS_BETWEEN_CHECKS * (len(self._stamps) > 1)
        return self._held().read(rows, cols, bands)

    def check(self) -> None:
        """An answer of `read` may be a view of the file, so whoever has made something of it calls this last."""
        array = self._opened.array if isinstance(self._opened, ArrayCube) else None
        if array is not None and mapping_of(array) is None:
            return
        for path, then in self._stamps.items():
            # One that was renamed, deleted or replaced is still held as it was.
            if is_lost(array) or (then and (now := _stamp(path)) and now[0] == then[0] and now != then):
                raise _changed(path)

    def release(self) -> None:
        """So that Windows lets the files be moved. A later read opens them again."""
        self._opened = None

    def _held(self) -> Cube:
        with self._lock:
            if (opened := self._opened) is None:
                for path, then in self._stamps.items():
                    if _stamp(path) != then:
                        raise _changed(path)
                self._opened = opened = self._reopen()
            return opened


def _stamp(path: Path) -> Stamp | None:
    try:
        facts = path.stat()
    except OSError:
        return None
    return facts.st_ino, facts.st_size, facts.st_mtime_ns


def _changed(path: Path) -> InputError:
    return InputError(
        f"{path.name} was changed, cut short or moved after it was opened, so it is no longer read. "
        "Save the project and open it again, which checks whether the file still holds the same cube."
    )
