"""The window as it first appears: menus, the five steps, the map's place and the Open step."""

from PySide6.QtCore import QEvent, Signal
from PySide6.QtWidgets import QMainWindow

from app.gui.base.actions import Commands
from app.gui.base.session import Session
from app.gui.shell.layout import Views
from app.gui.shell.open_commands import OpenCommands
from app.gui.shell.painting import PaintPacer
from app.gui.shell.status_bar import StatusController
from app.gui.shell.steps import Steps
from app.gui.shell.toolbar import Toolbar
from app.gui.shell.undo import UndoController


class Frame(QMainWindow):
    closed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.pacer = PaintPacer(self, lambda: QMainWindow.event(self, QEvent(QEvent.Type.UpdateRequest)))
        self.resize(1600, 950)
        self.setWindowTitle("Endmix")
        self.session = session = Session(self)
        self.commands = commands = Commands(self)
        self.toolbar = Toolbar(commands)
        self.addToolBar(self.toolbar)
        self.views = views = Views(self, self.toolbar)

        self.ways_to_open = OpenCommands(self, commands)
        UndoController(session, commands)
        self.status = StatusController(session, self.statusBar())
        views.restore_layout()
        self.steps = Steps(session, views, self.ways_to_open, commands)
        self.toolbar.add_steps()
        views.admit(views.image)

        session.failed.connect(lambda text: views.banner.say(text, error=True))
        session.said.connect(lambda text, offer: views.banner.say(text, offer=offer))
        for signal in (session.changed, session.endmembers_changed):
            signal.connect(self.pacer.pause)
        for signal in (session.selection_changed, session.pixel_changed, session.editing_changed):
            signal.connect(commands.refresh)
        commands.refresh()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.PaletteChange and self.isVisible():
            self.session.palette_changed.emit()
        if event.type() != QEvent.Type.UpdateRequest:
            return super().event(event)
        self.pacer.request()
        return True
