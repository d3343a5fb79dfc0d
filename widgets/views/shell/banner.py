"""A message across the top of the window, which never blocks it."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QPushButton

from widgets.parts.controls import label, row, tool_button


class Banner(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("banner")
        self.message = label(wrap=True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.message.setMinimumWidth(100)
        self.button = QPushButton()
        self.button.clicked.connect(self._act)
        self._action: Callable[[], object] | None = None
        close = tool_button("close", "Dismiss")
        close.clicked.connect(self.hide)
        layout = row(self.message, self.button, close, margin=4, spacing=8)
        layout.setContentsMargins(10, 4, 4, 4)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.hide()

    def say(self, text: str, *, error: bool = False, offer: tuple[str, Callable[[], object]] | None = None) -> None:
        self.message.setText(text)
        self.button.setVisible(offer is not None)
        caption, self._action = offer or ("", None)
        self.button.setText(caption)
        self.setProperty("error", error)
        self.style().polish(self)
        self.setVisible(bool(text))

    def _act(self) -> None:
        self.hide()
        if self._action:
            self._action()
