"""What Endmix tells the analyst about a scene or a result."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Remedy:
    """Something that the window can do about a doubt."""

    action: Literal["add_patch", "assign", "calibrate", "group", "leave_out_bands", "show"]
    caption: str
    subject: tuple[int, ...] = ()
    """A row and column, two materials' places, or some bands, all counted from 0."""


@dataclass(frozen=True)
class Notice:
    """A note or a doubt. Its text is in the window's own words, so it names no flag and no setting's key."""

    text: str
    level: Literal["note", "doubt"]
    remedy: Remedy | None = field(default=None, compare=False)
    hint: str = field(default="", compare=False)
    """A sentence that only the command line adds, with the flag or setting to type. Projects do not store it."""

    @property
    def is_doubt(self) -> bool:
        return self.level == "doubt"

    def about(self, name: str) -> "Notice":
        """For showing among those of another file or result."""
        return Notice(f"{name}: {self.text}", self.level, hint=self.hint)


def note(text: str, *, hint: str = "") -> Notice:
    """What was assumed, left out or found."""
    return Notice(text, "note", hint=hint)


def doubt(text: str, remedy: Remedy | None = None, *, hint: str = "") -> Notice:
    """A sign that the numbers may be wrong. It stands out wherever they appear."""
    return Notice(text, "doubt", remedy, hint)


def texts_of(notices: Iterable[Notice]) -> list[str]:
    return [notice.text for notice in notices]


def notes_in(notices: Iterable[Notice]) -> list[str]:
    return [notice.text for notice in notices if not notice.is_doubt]


def doubts_in(notices: Iterable[Notice]) -> list[str]:
    return [notice.text for notice in notices if notice.is_doubt]
