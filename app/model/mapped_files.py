"""Keeps the process alive when a file is cut short under its memory map.

The system answers a read beyond the new end with SIGBUS, which kills. The handler here lays blank memory over the map
and marks it as lost, so that its reader can raise an error. Windows lets nobody shorten a mapped file.
"""

import ctypes
import mmap
import signal
import sys
import time
import weakref
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

import numpy as np

MAP_FIXED = 0x10
"""On Linux, macOS and the BSDs alike."""
Array = TypeVar("Array")


@dataclass
class Mapped:
    address: int
    length: int
    file_size: int
    lost_at: float | None = None


_maps = weakref.WeakKeyDictionary[mmap.mmap, Mapped]()


def mapping_of(array: Any) -> mmap.mmap | None:
    while isinstance(array, np.ndarray | memoryview):
        array = array.base if isinstance(array, np.ndarray) else array.obj
    return array if isinstance(array, mmap.mmap) else None


def guarded(array: Array) -> Array:
    """Call it on a map of a user's file, before reading from it."""
    if sys.platform != "win32" and (mapping := mapping_of(array)) is not None and mapping not in _maps:
        _maps[mapping] = Mapped(np.frombuffer(mapping, np.uint8).ctypes.data, len(mapping), mapping.size())
        _system().signal(signal.SIGBUS, _handler)
    return array


def is_lost(array: Any) -> bool:
    mapping = mapping_of(array)
    return mapping is not None and mapping in _maps and _maps[mapping].lost_at is not None


@cache
def _system() -> Any:
    library, size = ctypes.CDLL(None), ctypes.c_size_t
    library.mmap.argtypes = (ctypes.c_void_p, size, ctypes.c_int, ctypes.c_int, ctypes.c_int, ctypes.c_int64)
    library.signal.argtypes = (ctypes.c_int, ctypes.c_void_p)
    return library


def _rescue(number: int) -> None:
    known, now = list(_maps.items()), time.monotonic()
    whole = [(mapping, facts) for mapping, facts in known if facts.lost_at is None]
    cut = [facts for mapping, facts in whole if not _has_size(mapping, facts.file_size)]
    # Several threads may meet the same fault.
    if not cut and any(facts.lost_at and now - facts.lost_at < 1 for _, facts in known):
        return
    # A file may have grown again, or its disk may be gone. Then there is no telling which it was.
    for facts in cut or [facts for _, facts in whole]:
        facts.lost_at = now
        if sys.platform != "win32":
            flags = MAP_FIXED | mmap.MAP_PRIVATE | mmap.MAP_ANON
            _system().mmap(facts.address, facts.length, mmap.PROT_READ, flags, -1, 0)
    if not whole:
        _system().signal(number, None)


def _has_size(mapping: mmap.mmap, size: int) -> bool:
    with suppress(OSError, ValueError):
        return mapping.size() == size
    return False


_handler = ctypes.CFUNCTYPE(None, ctypes.c_int)(_rescue)
