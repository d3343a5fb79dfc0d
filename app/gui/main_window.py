"""The main window: it makes the views and controllers, and joins them."""

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QGraphicsView, QMainWindow, QMessageBox

from algorithms.interruption import right_of_way
from app import __version__
from app.gui import dialogs
from app.gui.actions import Command, Commands
from app.gui.controllers.analysis import AnalysisController
from app.gui.controllers.convergence import ConvergenceController
from app.gui.controllers.count import CountController
from app.gui.controllers.endmembers import EndmembersController
from app.gui.controllers.exporting import ExportController
from app.gui.controllers.image import ImageController
from app.gui.controllers.layers import LayersController
from app.gui.controllers.opening import OpeningController
from app.gui.controllers.planes import PlanesController
from app.gui.controllers.purest import PurestController
from app.gui.controllers.scatter import ScatterController
from app.gui.controllers.spectra import SpectraController
from app.gui.controllers.status import StatusController
from app.gui.result_editor import ResultEditor
from app.gui.session import Session
from app.gui.views import Views

TOOLBAR = (("open",), ("find",), ("export",))


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.resize(1600, 950)
        self.session = session = Session(self)
        self.commands = commands = Commands(self)
        self.views = views = Views(self)

        self.opening = OpeningController(session, self, commands)
        ExportController(session, self, commands)
        self.analysis = AnalysisController(session, views.analysis, commands)
        ConvergenceController(self.analysis.playback, views.convergence)
        self.image = ImageController(session, views.image, commands)
        self.status = StatusController(session, self.statusBar(), self.image, views.image)
        self.spectra = SpectraController(session, views.spectra)
        self.scatter = ScatterController(session, views.scatter)
        PlanesController(session, views.planes)
        self.editor = editor = ResultEditor(session)
        CountController(session, views.count, editor, commands)
        self.endmembers = EndmembersController(session, views.endmembers, editor, self.analysis, commands)
        PurestController(session, views.image.canvas, views.endmembers, commands)
        LayersController(session, views.layers, commands)

        views.planes.grid.chosen.connect(self.image.show_fraction)
        self.image.drawn.connect(lambda: self.spectra.mark_band(self.image.scene_band))
        session.failed.connect(self._show_error)
        session.said.connect(self._show_message)
        session.changed.connect(self._refresh)
        session.pixel_changed.connect(commands.refresh)
        self._add_own_commands()
        self._build_toolbar()
        self.setAcceptDrops(True)
        for plot in self.findChildren(QGraphicsView):
            plot.setAcceptDrops(False)
            plot.viewport().setAcceptDrops(False)
        views.restore_layout()
        self._refresh()

    def event(self, event: QEvent) -> bool:
        if event.type() != QEvent.Type.UpdateRequest:
            return super().event(event)
        with right_of_way():
            return super().event(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        for url in event.mimeData().urls():
            if url.isLocalFile():
                self.opening.open(url.toLocalFile())

    def closeEvent(self, event: QCloseEvent) -> None:
        self.views.save_layout()
        self.analysis.stop()
        self.hide()
        self.session.close()

    def _add_own_commands(self) -> None:
        self.commands.add("File", Command("quit", "&Quit", self.close, "Ctrl+Q"))
        self.commands.add("View", Command("reset_layout", "&Reset the layout", self.views.reset_layout))
        self.commands.menu("View").addActions([dock.toggleViewAction() for dock in self.views.docks.values()])
        self.commands.add("Help", Command("about", "&About Endmix", self._about))

    def _build_toolbar(self) -> None:
        self.toolbar = self.addToolBar("Toolbar")
        self.toolbar.setObjectName("toolbar")
        self.toolbar.setMovable(False)
        self.toolbar.setIconSize(QSize(20, 20))
        self.toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        for at, group in enumerate(TOOLBAR):
            if at:
                self.toolbar.addSeparator()
            for name in group:
                self.commands[name].setIconText(self.commands[name].iconText().rstrip("…"))
                self.toolbar.addAction(self.commands[name])

    def _refresh(self) -> None:
        scene = self.session.scene
        self.setWindowTitle(f"{scene.name} – Endmix" if scene else "Endmix")
        self.commands.refresh()

    def _show_error(self, text: str) -> None:
        self.views.banner.say(text, error=True)

    def _show_message(self, text: str, offer: tuple | None) -> None:
        self.views.banner.say(text, offer=offer)

    def _about(self) -> None:
        text = f"Endmix {__version__}\n\nHyperspectral unmixing: open a cube, find its materials, and map them."
        dialogs.show(QMessageBox(QMessageBox.Icon.NoIcon, "About Endmix", text, QMessageBox.StandardButton.Close, self))
