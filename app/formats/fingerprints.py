"""Knows a file again by what it holds. Unlike a date, that survives a copy."""

import hashlib
from pathlib import Path

BYTES_AT_EACH_END = 2**18


def fingerprint(path: Path, at_each_end: int = BYTES_AT_EACH_END) -> str:
    """Of its size and both ends."""
    size = path.stat().st_size
    with path.open("rb") as file:
        digest = hashlib.sha256(file.read(at_each_end))
        file.seek(max(size - at_each_end, 0))
        digest.update(file.read())
    return f"{size}:{digest.hexdigest()}"
