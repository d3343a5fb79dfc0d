"""Undo and redo, named after the edits that they would take back or repeat."""

from PySide6.QtCore import QObject
from PySide6.QtGui import QKeySequence

from app.gui.base.actions import Command, Commands
from app.gui.base.session import Session
from widgets.parts.controls import tooltip

LONGEST_DESCRIPTION = 50


class UndoController(QObject):
    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__(session)
        self._session = session
        self._undo, self._redo = commands.add(
            "Edit",
            Command(
                "undo",
                "&Undo",
                session.undo,
                "Ctrl+Z",
                "undo",
                enabled=lambda: session.history.done and not session.searching,
            ),
            Command(
                "redo",
                "&Redo",
                session.redo,
                "Ctrl+Shift+Z",
                "redo",
                enabled=lambda: session.history.undone and not session.searching,
            ),
        )
        self._redo.setShortcuts([self._redo.shortcut(), QKeySequence("Ctrl+Y")])
        self._undo.setIconText("Undo")
        self._redo.setIconText("Redo")
        session.changed.connect(self._describe)

    def _describe(self) -> None:
        history = self._session.history
        for action, edits in ((self._undo, history.done), (self._redo, history.undone)):
            verb, what = action.iconText(), f": {edits[-1].description[:LONGEST_DESCRIPTION]}" if edits else ""
            action.setText(f"&{verb}{what.replace('&', '&&')}")
            action.setToolTip(tooltip(verb + what))
