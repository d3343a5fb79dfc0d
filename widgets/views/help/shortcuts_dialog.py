"""The list of keys and mouse gestures."""

from collections.abc import Sequence

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from widgets.parts.controls import column
from widgets.parts.lists.text_table import TextTable


class ShortcutsDialog(QDialog):
    def __init__(self, parent: QWidget, shortcuts: Sequence[tuple[str, str]]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Keyboard shortcuts")
        self.resize(560, 600)
        self.table = TextTable(stretch_first=True)
        self.table.show_rows(("Action", "Keys"), shortcuts)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        self.setLayout(column(self.table, buttons, margin=10))
