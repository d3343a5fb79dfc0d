"""Which files of a folder an earlier export wrote."""

import json
from pathlib import Path
from typing import Any

from app.formats.fingerprints import fingerprint
from app.formats.replacement import is_plain_name

REPORT_FILE, RECEIPT_FILE = "report.json", ".receipt.json"
FILES = "files"
"""The key of a report that has a mark for each file written with it, by name."""
COMPRESSED = (".tif", ".png", ".pdf", ".svg", ".xlsx")
"""An edit changes their size. Some hold a date, which must not make two equal runs' reports differ."""
BYTES_AT_EACH_END = 2**25


def mark_of(path: Path) -> str:
    """It changes if the file is edited."""
    return str(path.stat().st_size) if path.suffix in COMPRESSED else fingerprint(path, BYTES_AT_EACH_END)


def earlier_files(folder: Path) -> list[str]:
    """Not one that has been edited or replaced since, which is its user's."""
    report = _report_in(folder)
    if not ({"tool", "version"} <= report.keys() and isinstance(marks := report.get(FILES), dict)):
        return []
    present = [name for name in marks if is_plain_name(name) and (folder / name).is_file()]
    ours = [name for name in present if _is_marked(folder / name, marks[name])]
    # A GIS may add to a header, which goes or stays with its data.
    data = {f"{Path(name).stem}.hdr": name for name in present if name.endswith((".img", ".sli"))}
    return [*(name for name in present if data.get(name, name) in ours), RECEIPT_FILE]


def raster_of(folder: Path, key: str) -> Path:
    """That of the run whose report is there, if another run has left one in the other format."""
    both = [path for path in (folder / f"{key}.hdr", folder / f"{key}.tif") if path.is_file()]
    listed = _report_in(folder).get(FILES)
    both = [path for path in both if not isinstance(listed, dict) or path.name in listed] or both
    return max(both, key=lambda path: path.stat().st_mtime_ns, default=folder / f"{key}.hdr")


def _is_marked(path: Path, mark: object) -> bool:
    try:
        return mark_of(path) == mark
    except OSError:
        return False


def _report_in(folder: Path) -> dict[str, Any]:
    try:
        return dict(json.loads((folder / REPORT_FILE).read_bytes()))
    except (OSError, ValueError, TypeError, RecursionError):
        return {}
