"""The frame around each view."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import (
    QAbstractScrollArea,
    QFrame,
    QGraphicsView,
    QHeaderView,
    QSizePolicy,
    QStackedWidget,
    QToolButton,
    QWidget,
)

from widgets.parts.controls import column, label, row, tool_button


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


def maximise_button() -> QToolButton:
    return tool_button(
        "arrow-expand",
        "Maximise",
        "Give this view all the room, or put it back. A double-click on it does the same.",
        checkable=True,
    )


class Panel(QFrame):
    """A strip with a title and controls, over hinted content."""

    def __init__(self, title: str, content: QWidget, hint: str, *controls: QWidget) -> None:
        super().__init__()
        self.setObjectName("panel")
        self.title = label(title, bold=True)
        self.title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.body = Hinted(content, hint)
        self._controls = controls
        self.maximise = maximise_button()
        strip = row(self.title, *controls, self.maximise, spacing=3)
        strip.setStretch(0, 1)
        strip.setContentsMargins(8, 3, 4, 2)
        self.strip = strip
        self.setLayout(column(strip, self.body, spacing=0))
        self.set_filled(False)

    def set_filled(self, filled: bool) -> None:
        self.body.set_filled(filled)
        for control in self._controls:
            control.setEnabled(filled)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """A plot decides for itself, since there a double-click may also end a shape or a zoom."""
        if not any(
            plot.isAncestorOf(self.childAt(event.position().toPoint()) or self)
            for plot in self.findChildren(QGraphicsView)
        ):
            self.maximise.click()


class Framed(Panel):
    """The frame around a view that has no controls, and gives its own hints."""

    def __init__(self, title: str, view: QWidget) -> None:
        super().__init__(title, view, "")
        self.set_filled(True)
        for area in view.findChildren(QAbstractScrollArea):
            area.viewport().installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Tables and plots keep double-clicks to themselves. Those on their headings size the columns."""
        if event.type() == QEvent.Type.MouseButtonDblClick and not isinstance(watched.parent(), QHeaderView):
            self.maximise.click()
            return True
        return False
