"""The toolbar: the five steps, and the tools that draw on the map."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QSizePolicy, QToolBar, QToolButton, QWidget

from app.gui.base.actions import Commands
from app.gui.rois import TOOLS, RoiDrawingController
from widgets.parts.controls import label

STEPS = {"step_open": "Open", "step_find": "Find", "teach": "Teach", "check": "Check", "step_report": "Report"}


class Toolbar(QToolBar):
    def __init__(self, commands: Commands, drawing: RoiDrawingController) -> None:
        super().__init__("Toolbar")
        self.setObjectName("toolbar")
        self.setMovable(False)
        self.setIconSize(QSize(20, 20))
        self._commands, self._drawing = commands, drawing
        for number, (name, caption) in enumerate(STEPS.items(), 1):
            commands[name].setIconText(f"{number}  {caption}")
            self.addAction(commands[name])
            if isinstance(button := self.widgetForAction(commands[name]), QToolButton):
                button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
                button.setProperty("step", True)
            if number < len(STEPS):
                self.addWidget(label(" › ", muted=True))
        self.addSeparator()
        self._add("undo", "redo")
        self.addSeparator()
        self._add(*(f"tool_{name}" for name in TOOLS), "threshold")
        self._operation = self.addWidget(drawing.operation)
        self._tolerance = self.addWidget(drawing.tolerance)
        space = QWidget()
        space.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.addWidget(space)
        self._add("compare", "save", named=True)
        commands["compare"].setIconText("Compare results")
        commands.refreshed.connect(self._follow_tool)

    def _add(self, *names: str, named: bool = False) -> None:
        for action in (self._commands[name] for name in names):
            action.setIconText(action.iconText().rstrip("…"))
            self.addAction(action)
            button = self.widgetForAction(action)
            if named and isinstance(button, QToolButton):
                button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)

    def _follow_tool(self) -> None:
        self._operation.setVisible(self._drawing.tool not in ("pan", "move", "profile"))
        self._tolerance.setVisible(self._drawing.tool == "wand")
