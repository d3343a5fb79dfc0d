"""The main window. It opens with only what it first shows, and loads the rest while it already answers."""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING

from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent

from app.gui.shell.frame import Frame

if TYPE_CHECKING:
    from app.gui.shell.workbench import Workbench


class MainWindow(Frame):
    def __init__(self) -> None:
        super().__init__()
        self.built_workbench: Workbench | None = None
        self.was_given_files = self._may_close = False
        self.setAcceptDrops(True)
        self.ways_to_open.chosen.connect(self.open)
        self.commands.menu_opening.connect(lambda: self.workbench)

    @property
    def workbench(self) -> "Workbench":
        """The parts that work on scenes. They are built now if nothing has yet needed them."""
        from app.gui.shell.workbench import Workbench

        if self.built_workbench is None:
            self.built_workbench = Workbench(self)
        return self.built_workbench

    def load_workbench(self, then: Callable[["Workbench"], object]) -> None:
        """Import the workbench on a worker, since that takes longer than all the launch's other work."""
        self.session.runner().start(lambda: import_module("app.gui.shell.workbench"), lambda _: then(self.workbench))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.open([url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile()])

    def closeEvent(self, event: QCloseEvent) -> None:
        workbench = self.built_workbench
        if workbench and workbench.projects.unsaved and not self._may_close:
            event.ignore()
            workbench.projects.when_safe(self.close_without_asking)
            return
        self.views.save_layout()
        if workbench:
            workbench.analysis.stop()
        self.hide()
        self.session.close()
        self.closed.emit()

    def close_without_asking(self) -> None:
        self._may_close = True
        self.close()

    def open(self, locations: list[str]) -> None:
        """Open files that were chosen together."""
        self.was_given_files = True
        if self.built_workbench:
            self.built_workbench.opening.several.open(locations)
        else:
            self.load_workbench(lambda workbench: workbench.opening.several.open(locations))
