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
    text: str
    level: Literal["note", "doubt"]
    remedy: Remedy | None = field(default=None, compare=False)

    @property
    def is_doubt(self) -> bool:
        return self.level == "doubt"

    def about(self, name: str) -> "Notice":
        """For showing among those of another file or result."""
        return Notice(f"{name}: {self.text}", self.level)


def note(text: str) -> Notice:
    """What was assumed, left out or found."""
    return Notice(text, "note")


def doubt(text: str, remedy: Remedy | None = None) -> Notice:
    """A sign that the numbers may be wrong. It stands out wherever they appear."""
    return Notice(text, "doubt", remedy)


def texts_of(notices: Iterable[Notice]) -> list[str]:
    return [notice.text for notice in notices]


def notes_in(notices: Iterable[Notice]) -> list[str]:
    return [notice.text for notice in notices if not notice.is_doubt]


def doubts_in(notices: Iterable[Notice]) -> list[str]:
    return [notice.text for notice in notices if notice.is_doubt]
