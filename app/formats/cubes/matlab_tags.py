"""Checks the tags of a MATLAB 5 file. SciPy trusts them, and a damaged one can end the process."""

import struct
from pathlib import Path
from typing import BinaryIO

HEADER_BYTES, MATRIX, COMPRESSED, DEEPEST = 128, 14, 15, 100
OF_VALUES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
NUMERIC_CLASSES, COMPLEX = range(4, 16), 0x800


def check_tags(path: Path) -> None:
    """Raises ValueError. Compressed variables have a checksum, and are passed over."""
    with path.open("rb") as file:
        header = file.read(HEADER_BYTES)
        if header[-2:] in (b"IM", b"MI") and all(header[:4]):
            _kinds_until(file, path.stat().st_size, "<" if header[-2:] == b"IM" else ">", 0)


def _kinds_until(file: BinaryIO, end: int, order: str, depth: int) -> list[int]:
    kinds = []
    while (start := file.tell()) + 8 <= end:
        kind, size = struct.unpack(f"{order}2I", file.read(8))
        if not (kind or depth):
            break
        kind, size = (kind & 0xFFFF, 0) if kind >> 16 else (kind, size)
        if kind not in (*OF_VALUES, MATRIX, COMPRESSED) or start + 8 + size > end or depth > DEEPEST:
            raise ValueError(f"the tag at byte {start} is wrong")
        if kind == MATRIX and size >= 16:
            (flags,) = struct.unpack(f"{order}8xI", file.read(12))
            file.seek(start + 8)
            inner = _kinds_until(file, start + 8 + size, order, depth + 1)
            is_whole = len(inner) >= 4 + bool(flags & COMPLEX) and OF_VALUES.issuperset(inner)
            if flags & 0xFF in NUMERIC_CLASSES and not is_whole:
                raise ValueError(f"the array at byte {start} lacks its values")
        kinds.append(kind)
        file.seek(start + 8 + size + (-size % 8 if kind != COMPRESSED else 0))
    return kinds
