"""Room for results: in memory while they are few and small, and otherwise on disk."""

import os
import shutil
import stat
import sys
import tempfile
import weakref
from contextlib import suppress
from math import prod
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from algorithms.errors import InputError

MEMORY_BUDGET = 256 * 2**20
TOO_SMALL_FOR_A_FILE = 4 * 2**20
SPARE_ROOM = 20 * 2**20
SPARE_SHARE = 0.25
_in_memory: dict[int, int] = {}
_on_disk: dict[int, int] = {}
_files: dict[tuple[int, int], int] = {}
"""Descriptors, by the address and size of their arrays."""


def allocate(shape: tuple[int, ...], dtype: DTypeLike = np.float32) -> NDArray[Any]:
    """An uninitialised array. On disk its file has no name, so it goes when the array does, or at a crash."""
    size = prod(shape) * np.dtype(dtype).itemsize
    if size <= TOO_SMALL_FOR_A_FILE:
        return np.empty(shape, dtype)
    fits = size + sum(list(_in_memory.values())) <= MEMORY_BUDGET
    array, ledger = (np.empty(shape, dtype), _in_memory) if fits else (_in_a_file(shape, dtype, size), _on_disk)
    ledger[id(array)] = size
    weakref.finalize(array, ledger.pop, id(array), None)
    return array


def spare_on_disk(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any] | None:
    """Room for what only saves time, so None unless there is plenty. It does not count among `bytes_on_disk`."""
    size = prod(shape) * np.dtype(dtype).itemsize
    with suppress(InputError, OSError):
        if size < SPARE_SHARE * shutil.disk_usage(cache_folder()).free:
            return _in_a_file(shape, dtype, size)
    return None


def hand_over(array: NDArray[Any], path: Path) -> bool:
    """Makes the array's own file `path`, which saves writing it again. False if it has none on that disk."""
    key = array.ctypes.data, array.nbytes
    if key not in _files or os.fstat(_files[key]).st_nlink or not array.flags.c_contiguous:
        return False
    try:
        if _sets_access(path.parent) or _sets_access(cache_folder()):
            return False
        os.link(f"/proc/self/fd/{_files[key]}", path, src_dir_fd=_files[key], follow_symlinks=True)
    except OSError:
        return False
    return True


def _sets_access(folder: Path) -> bool:
    """Whether it decides who may read the files that are made in it."""
    return sys.platform == "linux" and (
        bool(folder.stat().st_mode & stat.S_ISGID) or "system.posix_acl_default" in os.listxattr(folder)
    )


def bytes_on_disk() -> int:
    return sum(list(_on_disk.values()))


def check_room(
    folder: Path, size: int, advice: str = "Make room, or choose a folder on another disk.", *, hint: str = ""
) -> None:
    if size and size + SPARE_ROOM > (free := shutil.disk_usage(folder).free):
        raise InputError(
            f"This needs {_amount(size + SPARE_ROOM)} in {folder}, which has {_amount(free)} free. {advice}", hint=hint
        )


def cache_folder() -> Path:
    """Not the temporary folder if that can be helped, since it is often held in memory."""
    from platformdirs import user_cache_path

    chosen = os.environ.get("ENDMIX_CACHE")
    folder = Path(chosen).expanduser() if chosen else user_cache_path("endmix", appauthor=False)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        if chosen:
            raise InputError(f"ENDMIX_CACHE is {chosen}, which cannot be written to: {error.strerror}.") from None
        return Path(tempfile.gettempdir())
    return folder


def _in_a_file(shape: tuple[int, ...], dtype: DTypeLike, size: int) -> NDArray[Any]:
    folder = cache_folder()
    check_room(
        folder,
        size,
        "Crop the scene, or make room on that disk.",
        hint="Or set ENDMIX_CACHE to a folder on a larger disk.",
    )
    try:
        with _nameless_file(folder) as file:
            # Writing to a sparse map on a disk that has since filled would kill the process.
            if hasattr(os, "posix_fallocate"):
                os.posix_fallocate(file.fileno(), 0, size)
            array = np.memmap(file, dtype, "w+", shape=shape)
            if sys.platform == "linux":
                _files[array.ctypes.data, size] = os.dup(file.fileno())
                weakref.finalize(array, lambda key: os.close(_files.pop(key)), (array.ctypes.data, size))
            return array
    except OSError as error:
        raise InputError(f"The result cannot be kept in {folder}: {error.strerror or error}.") from None


def _nameless_file(folder: Path) -> IO[bytes]:
    if sys.platform == "linux":
        with suppress(OSError):
            return os.fdopen(os.open(folder, os.O_TMPFILE | os.O_RDWR, 0o666), "r+b")
    return tempfile.TemporaryFile(prefix="endmix-", dir=folder)


def _amount(size: int) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e6:,.0f} MB"
