"""The frame around each view."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QSizePolicy, QStackedWidget, QWidget

from widgets.parts.controls import column, label, row


class Hinted(QStackedWidget):
    """Its content or, while that is empty, a line that says what to do next."""

    def __init__(self, content: QWidget, hint: str) -> None:
        super().__init__()
        self.hint = label(hint, wrap=True, muted=True)
        self.hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.hint.setMargin(12)
        self.hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.addWidget(self.hint)
        self.addWidget(content)

    def set_filled(self, filled: bool) -> None:
        self.setCurrentIndex(int(filled))

    def hasHeightForWidth(self) -> bool:
        return False


class Panel(QFrame):
    """A strip with a title and controls, over hinted content."""

    def __init__(self, title: str, content: QWidget, hint: str, *controls: QWidget) -> None:
        super().__init__()
        self.setObjectName("panel")
        self.title = label(title, bold=True)
        self.title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.body = Hinted(content, hint)
        self._controls = controls
        strip = row(self.title, *controls, spacing=3)
        strip.setStretch(0, 1)
        strip.setContentsMargins(8, 3, 4, 2)
        self.strip = strip
        self.setLayout(column(strip, self.body, spacing=0))
        self.set_filled(False)

    def set_filled(self, filled: bool) -> None:
        self.body.set_filled(filled)
        for control in self._controls:
            control.setEnabled(filled)
