"""Notices as lines of text."""

import sys
from collections.abc import Iterable

from app.model.notice import Notice


def marked(notice: Notice) -> str:
    """The mark follows the word that begins every notice's line, which scripts look for."""
    return "[doubt] " * notice.is_doubt + notice.text


def print_notices(notices: Iterable[Notice]) -> None:
    for notice in notices:
        print(f"Notice: {marked(notice)}", file=sys.stderr)
