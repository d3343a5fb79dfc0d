"""What Endmix tells the analyst about a scene or a result."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Notice:
    text: str
    level: Literal["note", "doubt"]

    @property
    def is_doubt(self) -> bool:
        return self.level == "doubt"

    def about(self, name: str) -> "Notice":
        """For showing among those of another file or result."""
        return Notice(f"{name}: {self.text}", self.level)


def note(text: str) -> Notice:
    """What was assumed, left out or found."""
    return Notice(text, "note")


def doubt(text: str) -> Notice:
    """A sign that the numbers may be wrong. It stands out wherever they appear."""
    return Notice(text, "doubt")


def texts_of(notices: Iterable[Notice]) -> list[str]:
    return [notice.text for notice in notices]


def notes_in(notices: Iterable[Notice]) -> list[str]:
    return [notice.text for notice in notices if not notice.is_doubt]


def doubts_in(notices: Iterable[Notice]) -> list[str]:
    return [notice.text for notice in notices if notice.is_doubt]
