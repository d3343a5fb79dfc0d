"""Knows a file again by what it holds. Unlike a date, that survives a copy."""

import hashlib
import zlib
from pathlib import Path

BYTES_AT_EACH_END = 2**18
BYTES_PER_READ = 2**20
"""Small enough to stay in the processor's cache between reading and summing."""
MARK_PREFIX = "crc32:"


def mark_of(path: Path) -> str:
    """Give the size and CRC-32 of a whole file. An edit anywhere changes it, but for one chance in four billion."""
    checksum, size = 0, 0
    with path.open("rb", buffering=0) as file:
        while block := file.read(BYTES_PER_READ):
            checksum, size = zlib.crc32(block, checksum), size + len(block)
    return f"{MARK_PREFIX}{checksum:08x}:{size}"


def mark_of_bytes(data: bytes) -> str:
    """Give the mark that a file of these bytes would have."""
    return f"{MARK_PREFIX}{zlib.crc32(data):08x}:{len(data)}"


def fingerprint(path: Path, at_each_end: int = BYTES_AT_EACH_END) -> str:
    """Digest a file's size and both its ends. That is quick, but cannot prove a larger file unchanged."""
    size = path.stat().st_size
    with path.open("rb") as file:
        digest = hashlib.sha256(file.read(at_each_end))
        file.seek(max(size - at_each_end, 0))
        digest.update(file.read())
    return f"{size}:{digest.hexdigest()}"
