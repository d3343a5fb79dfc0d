"""The amber box of doubts, each with the button for its remedy."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QLabel, QPushButton, QWidget

from widgets.parts.controls import boxed, column, label, row


class Doubt(NamedTuple):
    text: str
    remedy: str
    """The caption of its button, if it has one."""


def notice_label(text: str = "", *, muted: bool = False) -> QLabel:
    shown = label(text, wrap=True, muted=muted)
    shown.setMinimumWidth(100)  # or a long file name would widen the whole panel
    shown.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return shown


class DoubtsBox(QFrame):
    remedy_clicked = Signal(int)
    """The place of its doubt."""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("doubts")
        self._doubts: tuple[Doubt, ...] = ()
        self._entries: list[QWidget] = []
        self._column = column(margin=6, spacing=10)
        self.buttons: list[QPushButton] = []
        self.setLayout(self._column)
        self.hide()

    def text(self) -> str:
        return "\n\n".join(doubt.text for doubt in self._doubts)

    def show_doubts(self, doubts: Sequence[Doubt]) -> bool:
        """Returns whether anything changed."""
        if tuple(doubts) == self._doubts:
            return False
        for entry in self._entries:
            entry.hide()
            entry.deleteLater()
        self._doubts, self.buttons = tuple(doubts), []
        self._entries = [self._entry(at, doubt) for at, doubt in enumerate(doubts)]
        for entry in self._entries:
            self._column.addWidget(entry)
        self.setVisible(bool(doubts))
        return True

    def _entry(self, at: int, doubt: Doubt) -> QWidget:
        parts = column(notice_label(doubt.text), spacing=4)
        if doubt.remedy:
            self.buttons.append(button := QPushButton(doubt.remedy))
            button.clicked.connect(partial(self._announce, at))
            parts.addLayout(row(button, None))
        return boxed(parts)

    def _announce(self, at: int, *_: object) -> None:
        self.remedy_clicked.emit(at)
