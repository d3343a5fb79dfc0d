"""Writes a batch's table, with a hidden mark by which a later batch knows whether anybody has added to it."""

import json
from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import Path

from app.formats.delimited_text import Cell, write_table
from app.formats.fingerprints import mark_of
from app.formats.safe_writing import check_targets, staged
from app.formats.scratch_folders import sweep
from app.model.notice import Notice

SUMMARY_FILE, MARK_FILE = "summary.csv", ".summary.json"
FIRST_HEADINGS = b"file,folder,status,"


def check_summary(folder: Path, *, overwrite: bool, inputs: Collection[Path]) -> None:
    """Refuse, before any work is done, a folder whose summary.csv is an input, or else was never a batch's."""
    sweep(folder)
    summary, is_of_a_batch = folder / SUMMARY_FILE, False
    with suppress(OSError), summary.open("rb") as file:
        is_of_a_batch = (folder / MARK_FILE).exists() or FIRST_HEADINGS in file.readline(2**16)
    check_targets([summary], overwrite=overwrite or is_of_a_batch, inputs=inputs)


def write_summary(folder: Path, rows: Sequence[Sequence[Cell]]) -> list[Notice]:
    """Write the table. Return a notice if an earlier one had been changed, and so was kept."""
    notices: list[Notice] = []
    with staged(folder, overwrite=True, earlier=_marks, expendable=[MARK_FILE], tell=notices.append) as stage:
        write_table(stage / SUMMARY_FILE, rows)
        (stage / MARK_FILE).write_text(json.dumps({SUMMARY_FILE: mark_of(stage / SUMMARY_FILE)}), encoding="ascii")
    return notices


def _marks(folder: Path) -> dict[str, str]:
    try:
        return {SUMMARY_FILE: json.loads((folder / MARK_FILE).read_bytes())[SUMMARY_FILE]}
    except (OSError, ValueError, TypeError, KeyError):
        return {}
