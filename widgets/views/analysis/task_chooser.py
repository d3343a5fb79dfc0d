"""Choose what to do."""

from PySide6.QtWidgets import QPushButton, QWidget

from widgets.parts.controls import choice, column, icon, label, row, select, tooltip


class TaskChooser(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.method = choice({}, "What to do", letters=12)
        self.more = QPushButton(icon("magnify"), "More…")
        self.more.setToolTip(tooltip("Search all the methods"))
        self.summary = label(wrap=True, muted=True)
        top = row(self.method, self.more)
        top.setStretch(0, 1)
        self.setLayout(column(top, self.summary, spacing=8))

    def show_method(self, name: str, title: str) -> None:
        """One that is not among the tasks joins the list."""
        if self.method.findData(name) < 0:
            self.method.addItem(title, name)
        select(self.method, name)

    def describe(self, summary: str, citation: str) -> None:
        self.summary.setText(summary)
        self.summary.setToolTip(tooltip(citation))
