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
"""Bytes. A smaller input, such as a header, is digested, since an edit may leave its size and its date as they were."""
RESTYLED_BY_A_GIS = (STYLE, ".aux.xml")
"""These hold no numbers, so a change to one is no reason to work a file out again."""


class Receipt(BaseModel, defer_build=True):
    settings: str
    """A digest of what was asked for."""
    inputs: str
    """A digest of all else that the results depend on."""
    also_read: list[str]
    """The routes to any files that were read, and that could not be foreseen."""
    also_read_state: str
    files: dict[str, tuple[str, int, int]]
    """The mark, size and date of each result, by name."""
    outcome: Outcome

    def still_holds(self, folder: Path, inputs: str) -> bool:
        """Tell whether the inputs are as they were, and the results all there and unchanged."""
        unforeseen = (path for route in self.also_read for path in follow(route, folder))
        is_fresh = self.inputs == inputs and self.also_read_state == state_of(unforeseen)
        return is_fresh and all(
            is_plain_name(name) and _is_intact(folder / name, *self.files[name]) for name in self.files
        )


def state_of(files: Iterable[Path], *facts: str) -> str:
    """Digest some facts, with the names, sizes and dates of some files."""
    return digest(json.dumps([facts, sorted((path.name, _stamp(path)) for path in set(files))]))


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


def leave(
    stage: Path,
    folder: Path,
    marks: Mapping[str, str],
    *,
    settings: str,
    inputs: str,
    unforeseen: Iterable[Path],
    outcome: Outcome,
) -> None:
    """Add a receipt to the staged results that are bound for `folder`."""
    unforeseen = sorted(unforeseen)
    facts = {name: (stage / name).stat() for name in marks}
    receipt = Receipt(
        settings=settings,
        inputs=inputs,
        also_read=list(filter(None, (route_to(path, folder) for path in unforeseen))),
        also_read_state=state_of(unforeseen),
        files={name: (mark, facts[name].st_size, facts[name].st_mtime_ns) for name, mark in marks.items()},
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


def _is_intact(path: Path, mark: str, size: int, date: int) -> bool:
    """Skipping destroys nothing, so the size and date of a large file are proof enough for it."""
    if not path.is_file() or path.name.endswith(RESTYLED_BY_A_GIS):
        return path.is_file()
    facts = path.stat()
    return (size > LARGEST_READ_WHOLE and (facts.st_size, facts.st_mtime_ns) == (size, date)) or is_unchanged(
        path, mark
    )


def _stamp(path: Path) -> str:
    try:
        facts = path.stat()
        is_small = path.is_file() and facts.st_size <= LARGEST_READ_WHOLE
        return f"{facts.st_size} {facts.st_mtime_ns} {mark_of(path) if is_small else ''}"
    except OSError:
        return ""
