"""How the analyst chooses a task."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest


class Picking:
    def pick(self, tool):
        """From the tasks, or else by searching all methods."""
        panel = self.views.tasks
        if panel.method.findData(tool) >= 0:
            self.choose(panel.method, tool)
            return
        self.click(panel.more)
        dialog = self.dialog()
        self.type_into(dialog.search, tool)
        QTest.keyClick(dialog.search, Qt.Key.Key_Return)
        assert panel.method.currentData() == tool
        self.window.activateWindow()  # as a window manager would
