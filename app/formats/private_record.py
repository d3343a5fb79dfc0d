"""What Endmix notes for this user on this machine alone, because it would leak their folders if it were exported."""

import hashlib
import json
import os
from contextlib import suppress
from pathlib import Path

from app.model.ids_and_names import new_id

RECORD_VARIABLE = "ENDMIX_RECORD"
MOST_ENTRIES = 20
"""For one subject. Older ones are forgotten."""


def recall(subject: str) -> list[str]:
    """Give what was noted on a subject, the latest first."""
    with suppress(OSError, ValueError, TypeError):
        return [entry for entry in json.loads(_file_for(subject).read_bytes()) if isinstance(entry, str)]
    return []


def remember(subject: str, entry: str) -> None:
    """Note something on a subject. The record only saves questions, so a failure to write it is passed over."""
    path, known = _file_for(subject), recall(subject)
    if known[:1] == [entry]:
        return
    with suppress(OSError):
        path.parent.mkdir(0o700, parents=True, exist_ok=True)
        draft = path.with_suffix(f".{new_id()}")
        draft.write_text(json.dumps(list(dict.fromkeys([entry, *known]))[:MOST_ENTRIES]), encoding="ascii")
        draft.replace(path)


def _file_for(subject: str) -> Path:
    from platformdirs import user_state_path

    folder = Path(os.environ.get(RECORD_VARIABLE) or user_state_path("endmix", appauthor=False) / "record")
    return folder / f"{hashlib.sha256(ascii(subject).encode()).hexdigest()[:32]}.json"
