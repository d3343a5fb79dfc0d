"""A hidden file beside each file's results, by which a rerun knows that they are finished and still hold.

It names no folder: the settings and the inputs are in it only as digests.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping
from pathlib import Path

from pydantic import BaseModel

from app.batch.outcome import Outcome
from app.formats.displacement import STYLE, is_unchanged
from app.formats.fingerprints import mark_of
from app.formats.replacement import is_plain_name
from app.formats.routes import follow, route_to
from app.report.earlier_files import RECEIPT_FILE

LARGEST_READ_WHOLE = 2**20
"""Bytes. A larger input is judged by its size and dates, so that a batch need not read every cube to skip it."""
RESTYLED_BY_A_GIS = (STYLE, ".aux.xml")
"""These hold no numbers, so a change to one is no reason to work a file out again."""


class Receipt(BaseModel, defer_build=True):
    settings: str
    """A digest of what was asked for, in which files have only their names."""
    places: str
    """A digest of where those files lie from this folder, which tells them from others of the same names."""
    inputs: str
    """A digest of all else that the results depend on."""
    also_read: list[str]
    """The routes to any files that were read, and that could not be foreseen."""
    also_read_state: str
    files: dict[str, str]
    """The mark of each result, by name."""
    outcome: Outcome

    def still_holds(self, folder: Path, inputs: str) -> bool:
        """Tell whether the inputs are as they were, and the results all there and unchanged."""
        unforeseen = (path for route in self.also_read for path in follow(route, folder))
        is_fresh = self.inputs == inputs and self.also_read_state == state_of(unforeseen)
        return is_fresh and all(
            is_plain_name(name) and _is_intact(folder / name, self.files[name]) for name in self.files
        )


def state_of(files: Iterable[Path]) -> str:
    """Digest the names of some files, with what would show a change to them."""
    return digest(json.dumps(sorted((path.name, _stamp(path)) for path in set(files))))


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


def leave(
    stage: Path,
    folder: Path,
    marks: Mapping[str, str],
    *,
    settings: str,
    places: str,
    inputs: str,
    unforeseen: Iterable[Path],
    outcome: Outcome,
) -> None:
    """Add a receipt to the staged results that are bound for `folder`."""
    unforeseen = sorted(unforeseen)
    receipt = Receipt(
        settings=settings,
        places=places,
        inputs=inputs,
        also_read=list(filter(None, (route_to(path, folder) for path in unforeseen))),
        also_read_state=state_of(unforeseen),
        files=dict(marks),
        outcome=outcome,
    )
    (stage / RECEIPT_FILE).write_text(json.dumps(receipt.model_dump(), indent=1), encoding="ascii")


def find(folder: Path, settings: str) -> Receipt | None:
    """Read a folder's receipt, if it is for these settings."""
    try:
        receipt = Receipt.model_validate(json.loads((folder / RECEIPT_FILE).read_bytes()))
    except (OSError, ValueError, TypeError):
        return None
    return receipt if receipt.settings == settings else None


def _is_intact(path: Path, mark: str) -> bool:
    return path.is_file() and (path.name.endswith(RESTYLED_BY_A_GIS) or is_unchanged(path, mark))


def _stamp(path: Path) -> str:
    try:
        facts = path.stat()
        if path.is_file() and facts.st_size <= LARGEST_READ_WHOLE:
            return mark_of(path)
        # A program can put back the date of an edit, but on Linux and macOS not that of the change to the file's entry.
        return f"{facts.st_size} {facts.st_mtime_ns} {facts.st_ctime_ns}"
    except OSError:
        return ""
