"""A step of the analyst's path that is a few sentences and buttons."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from widgets.parts.controls import boxed, column, icon, label, scrolling


class StepPanel(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.heading, self.status = label(bold=True, wrap=True), label(wrap=True)
        self.buttons: dict[str, QPushButton] = {}
        """By caption."""
        self._rows = column(self.heading, self.status, spacing=5)
        area = scrolling(boxed(column(self._rows, None, margin=8)))
        area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setLayout(column(area))

    def describe(self, heading: str, status: str) -> None:
        self.heading.setText(heading)
        self.status.setText(status)

    def add_heading(self, text: str) -> None:
        self._rows.addSpacing(6)
        self._rows.addWidget(label(text, muted=True, wrap=True))

    def add_action(self, caption: str, action: QAction, *, is_primary: bool = False) -> None:
        self.buttons[caption] = button = button_for(caption, action, is_primary=is_primary)
        self._rows.addWidget(button)

    def add_menu(self, caption: str, icon_name: str, menu: QMenu) -> None:
        self.buttons[caption] = button = QPushButton(icon(icon_name), caption)
        button.setMenu(menu)
        self._rows.addWidget(button)


def button_for(caption: str, action: QAction, *, is_primary: bool = False) -> QPushButton:
    """Make a button that triggers an action, and is enabled when that is."""
    button = QPushButton(caption) if is_primary else QPushButton(action.icon(), caption)
    button.setProperty("primary", is_primary)
    button.setToolTip(action.toolTip())
    button.setEnabled(action.isEnabled())
    action.enabledChanged.connect(button.setEnabled)
    button.clicked.connect(action.trigger)
    return button
