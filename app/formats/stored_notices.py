"""Notices in JSON: `notices` has the text of each, and `doubts` repeats those that are doubts."""

from collections.abc import Sequence
from typing import Any

from app.model.notice import Notice, doubt, doubts_in, note, texts_of


def notice_lists(notices: Sequence[Notice]) -> dict[str, Any]:
    return {"notices": texts_of(notices), "doubts": doubts_in(notices)}


def notices_from(texts: Sequence[str], doubts: Sequence[str]) -> tuple[Notice, ...]:
    return tuple(doubt(text) if text in doubts else note(text) for text in texts)
