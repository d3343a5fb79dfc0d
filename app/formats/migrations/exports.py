"""The marks that an earlier release listed for the files of an export."""

from pathlib import Path

from app.formats.fingerprints import fingerprint

BYTES_AT_EACH_END = 2**25
"""What its digest covered. Of a compressed file it listed only the size."""


def proves_unchanged(mark: str, path: Path) -> bool:
    """Tell whether such a mark covers the whole of a file, and still fits it."""
    return path.stat().st_size <= 2 * BYTES_AT_EACH_END and fingerprint(path, BYTES_AT_EACH_END) == mark
