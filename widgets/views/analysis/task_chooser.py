"""Choose a task, and one of its methods."""

from collections.abc import Mapping

from PySide6.QtWidgets import QWidget

from widgets.parts.controls import boxed, choice, column, fill, label, quietly, row, select, tool_button, tooltip

MOST_LISTED = 24


class TaskChooser(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.task = choice({}, "What to do", letters=12)
        self.method = choice({}, letters=12)
        for box, name in ((self.task, "Task"), (self.method, "Method")):
            box.setAccessibleName(name)
            box.setMaxVisibleItems(MOST_LISTED)
        self.search = tool_button("magnify", "Search", "Search all the methods (Ctrl+F)")
        self.summary = label(wrap=True, muted=True)
        top, method = row(self.task, self.search), row(label("Method"), self.method, spacing=6)
        top.setStretch(0, 1)
        method.setStretch(1, 1)
        self._method_row = boxed(method)
        self.setLayout(column(top, self._method_row, self.summary))

    def show_method(self, task: str, methods: Mapping[str, str], method: str) -> None:
        """Show a task and the chosen one of its methods, with no signal. A lone method needs no list."""
        with quietly(self.task, self.method):
            select(self.task, task)
            if list(methods) != [self.method.itemData(at) for at in range(self.method.count())]:
                fill(self.method, methods)
            select(self.method, method)
        self._method_row.setVisible(len(methods) > 1)

    def describe(self, summary: str, citation: str) -> None:
        self.summary.setText(summary)
        self.summary.setToolTip(tooltip(citation))
        self.method.setToolTip(tooltip(summary))
