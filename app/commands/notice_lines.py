"""Notices and refusals as the command line gives them: each with its hint of what to type."""

import sys
from collections.abc import Iterable

from algorithms.errors import explained, hint_of
from app.model.notice import Notice


def hinted(text: str, hint: str) -> str:
    return f"{text} {hint}" if hint else text


def refusal(error: BaseException) -> str:
    return hinted(explained(error), hint_of(error))


def with_hints(notices: Iterable[Notice]) -> list[Notice]:
    """Work each notice's hint into its text."""
    return [Notice(hinted(notice.text, notice.hint), notice.level) for notice in notices]


def marked(notice: Notice) -> str:
    """The mark follows the word that begins every notice's line, which scripts look for."""
    return "[doubt] " * notice.is_doubt + notice.text


def print_notices(notices: Iterable[Notice]) -> None:
    for notice in with_hints(notices):
        print(f"Notice: {marked(notice)}", file=sys.stderr)
