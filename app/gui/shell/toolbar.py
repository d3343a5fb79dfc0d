"""The toolbar: the five steps, and the tools that draw on the map."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QSizePolicy, QToolBar, QToolButton, QWidget

from app.gui.base.actions import Commands
from widgets.parts.controls import label

if TYPE_CHECKING:
    from app.gui.rois import RoiDrawingController

STEPS = {"step_open": "Open", "step_find": "Find", "teach": "Teach", "check": "Check", "step_report": "Report"}


class Toolbar(QToolBar):
    def __init__(self, commands: Commands) -> None:
        super().__init__("Toolbar")
        self.setObjectName("toolbar")
        self.setMovable(False)
        self.setIconSize(QSize(20, 20))
        self._commands = commands

    def add_steps(self) -> None:
        commands = self._commands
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

    def add_tools(self, drawing: "RoiDrawingController") -> None:
        """Add the drawing tools, and whatever else works on a scene."""
        commands = self._commands
        self.addSeparator()
        self._add(*(name for name in commands.names if name.startswith("tool_")), "threshold")
        operation, tolerance = self.addWidget(drawing.operation), self.addWidget(drawing.tolerance)
        space = QWidget()
        space.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.addWidget(space)
        self._add("compare", "save", named=True)
        commands["compare"].setIconText("Compare results")

        def follow_tool() -> None:
            operation.setVisible(drawing.tool not in ("pan", "move", "profile"))
            tolerance.setVisible(drawing.tool == "wand")

        commands.refreshed.connect(follow_tool)

    def _add(self, *names: str, named: bool = False) -> None:
        for action in (self._commands[name] for name in names):
            action.setIconText(action.iconText().rstrip("…"))
            self.addAction(action)
            button = self.widgetForAction(action)
            if named and isinstance(button, QToolButton):
                button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
