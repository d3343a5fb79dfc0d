"""Notices in JSON: `notices` has the text of each, and `doubts` repeats those that are doubts."""

from collections.abc import Sequence
from typing import Any

from app.model.notice import Notice, doubt, doubts_in, note, texts_of

UNMARKED_DOUBTS = (
    "The spectra are not on the scene's scale",
    "The sharp image does not seem to show the cube's ground",
    "which is implausible for land or water",
    "This score seems to be masked already",
    "The search had not settled after",
    "so many mixtures fit each pixel equally well",
    "the sampler tends to find too many regions",
    "It is less flat than leaves are",
    "but its header describes only",
    "are usable. Is the file cut short?",
)
"""How files that have no `doubts` word theirs. Nothing writes such files now, so this list is complete."""


def notice_lists(notices: Sequence[Notice]) -> dict[str, Any]:
    return {"notices": texts_of(notices), "doubts": doubts_in(notices)}


def notices_from(texts: Sequence[str], doubts: Sequence[str] | None) -> tuple[Notice, ...]:
    if doubts is None:
        doubts = [text for text in texts if any(words in text for words in UNMARKED_DOUBTS)]
    return tuple(doubt(text) if text in doubts else note(text) for text in texts)
