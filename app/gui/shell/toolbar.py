"""The toolbar."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QToolBar, QToolButton

from app.gui.base.actions import Commands
from app.gui.rois import TOOLS, RoiDrawingController


class Toolbar(QToolBar):
    def __init__(self, commands: Commands, drawing: RoiDrawingController) -> None:
        super().__init__("Toolbar")
        self.setObjectName("toolbar")
        self.setMovable(False)
        self.setIconSize(QSize(20, 20))
        self._commands, self._drawing = commands, drawing
        self._add("open", "save", named=True)
        self._add("properties", "remove_background", named=True)
        commands["properties"].setIconText("Scene")
        commands["remove_background"].setIconText("Remove background")
        self.addSeparator()
        self._add("undo", "redo")
        self.addSeparator()
        self._add(*(f"tool_{name}" for name in TOOLS), "threshold")
        self.addWidget(drawing.operation)
        self._tolerance = self.addWidget(drawing.tolerance)
        self.addSeparator()
        self._add("teach", "check", "compare", named=True)
        commands["teach"].setIconText("Teach")
        commands["check"].setIconText("Check")
        commands["compare"].setIconText("Compare")
        self.addSeparator()
        self._add("export", "figure", "report", named=True)
        commands["figure"].setIconText("Figure")
        commands["report"].setIconText("Report")
        commands.refreshed.connect(self._follow_tool)

    def _add(self, *names: str, named: bool = False) -> None:
        for action in (self._commands[name] for name in names):
            action.setIconText(action.iconText().rstrip("…"))
            self.addAction(action)
            button = self.widgetForAction(action)
            if named and isinstance(button, QToolButton):
                button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)

    def _follow_tool(self) -> None:
        self._tolerance.setVisible(self._drawing.tool == "wand")
