"""A hidden file beside each file's results, by which a rerun knows that they are finished and still hold."""

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path

from pydantic import BaseModel

from app.batch.outcome import Outcome
from app.formats.fingerprints import fingerprint
from app.report.earlier_files import RECEIPT_FILE

Stamp = tuple[int, int] | None


class Receipt(BaseModel, defer_build=True):
    order: str
    inputs: dict[str, Stamp]
    files: dict[str, str]
    """The fingerprint of each result, by name."""
    outcome: Outcome

    def is_whole(self, folder: Path) -> bool:
        return all((folder / name).exists() for name in self.files)


def leave(stage: Path, order: str, inputs: Iterable[Path], outcome: Outcome) -> None:
    stamps = {str(path): _stamp(path) for path in inputs}
    files = {path.name: fingerprint(path) for path in sorted(stage.iterdir())}
    receipt = Receipt(order=_digest(order), inputs=stamps, files=files, outcome=outcome)
    (stage / RECEIPT_FILE).write_text(json.dumps(receipt.model_dump(), indent=1), encoding="ascii")


def find(folder: Path, order: str) -> Receipt | None:
    """If it is for this order, and no input or result has changed since."""
    try:
        receipt = Receipt.model_validate(json.loads((folder / RECEIPT_FILE).read_bytes()))
        if any((folder / name).exists() and fingerprint(folder / name) != mark for name, mark in receipt.files.items()):
            return None
    except (OSError, ValueError, TypeError):
        return None
    unchanged = all(_stamp(Path(path)) == stamp for path, stamp in receipt.inputs.items())
    return receipt if unchanged and receipt.order == _digest(order) else None


def _digest(order: str) -> str:
    return hashlib.sha256(order.encode(errors="replace")).hexdigest()


def _stamp(path: Path) -> Stamp:
    try:
        facts = path.stat()
    except OSError:
        return None
    return facts.st_size, facts.st_mtime_ns
