"""How the analyst chooses a task and a method."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from app.engine.catalog import find_tool


class Picking:
    def pick(self, tool):
        """Choose the tool's task from the list, and then the tool among its methods."""
        chooser = self.views.tasks
        self.reveal(chooser)
        for box, wanted in ((chooser.task, find_tool(tool).task.name), (chooser.method, tool)):
            if box.currentData() != wanted:
                self._pick_from(box, wanted)
        assert chooser.method.currentData() == tool

    def _pick_from(self, box, wanted):
        """In the open list, so that the forms of the entries on the way are not built."""
        assert box.findData(wanted) >= 0, wanted
        self.click(box)
        box.view().setCurrentIndex(box.model().index(box.findData(wanted), 0))
        QTest.keyClick(box.view(), Qt.Key.Key_Return)
        self.window.activateWindow()  # as a window manager would
