"""Which files of a folder an earlier export wrote, by the marks in its report."""

import json
import re
from pathlib import Path
from typing import Any

from algorithms.parallel import parallel_map
from app.formats.fingerprints import mark_of, mark_of_bytes
from app.formats.replacement import is_plain_name

REPORT_FILE, RECEIPT_FILE = "report.json", ".receipt.json"
FILES, MARK = "files", "mark"
"""The keys of a report that have a mark for each file written with it, by name, and the mark of the report itself."""
_UNMARKED = re.compile(rb'(?<=\n  "mark": ")crc32:[0-9a-f]{8}:\d+|(?<="seconds": )[\d.]+')
"""The report's own mark, and its timing, which must not make the marks of two equal runs differ."""


def write_marked_report(stage: Path, report: dict[str, Any]) -> dict[str, str]:
    """Write a report with the marks of the files beside it, and its own. Return the marks of them all."""
    paths = sorted(stage.iterdir())
    marks = {path.name: mark for path, mark in zip(paths, parallel_map(mark_of, paths), strict=True)}

    def text_with(mark: str) -> bytes:
        return (json.dumps(report | {FILES: marks, MARK: mark}, indent=2) + "\n").encode("ascii")

    (stage / REPORT_FILE).write_bytes(text := text_with(_own_mark(text_with(""))))
    return marks | {REPORT_FILE: mark_of_bytes(text)}


def earlier_files(folder: Path) -> dict[str, str]:
    """Give the marks that the files of a folder's export were written with, by name."""
    text, report = _json_in(folder / REPORT_FILE)
    # A batch's receipt has the same marks, for when the report was deleted or spoilt.
    marks = (report if {"tool", "version"} <= report.keys() else _json_in(folder / RECEIPT_FILE)[1]).get(FILES)
    if not isinstance(marks, dict):
        return {}
    own = {REPORT_FILE: mark_of_bytes(text)} if report.get(MARK) == _own_mark(text) else {}
    return {name: mark for name, mark in marks.items() if is_plain_name(name) and name != REPORT_FILE} | own


def raster_of(folder: Path, key: str) -> Path:
    """That of the run whose report is there, if another run has left one in the other format."""
    both = [path for path in (folder / f"{key}.hdr", folder / f"{key}.tif") if path.is_file()]
    listed = _json_in(folder / REPORT_FILE)[1].get(FILES)
    both = [path for path in both if not isinstance(listed, dict) or path.name in listed] or both
    return max(both, key=lambda path: path.stat().st_mtime_ns, default=folder / f"{key}.hdr")


def _own_mark(text: bytes) -> str:
    return mark_of_bytes(_UNMARKED.sub(b"", text))


def _json_in(path: Path) -> tuple[bytes, dict[str, Any]]:
    try:
        text = path.read_bytes()
        return text, dict(json.loads(text))
    except (OSError, ValueError, TypeError, RecursionError):
        return b"", {}
