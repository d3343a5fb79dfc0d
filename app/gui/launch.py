"""Starts the window."""

import gc
import signal
import sys
from importlib import import_module

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QApplication

from app.formats.demos import DEFAULT_DEMO
from app.gui.main_window import MainWindow
from app.gui.theme import apply_theme

# Qt hands the interpreter's lock to a busy worker at almost every call, and by default waits 5 ms to get it back.
SWITCH_SECONDS = 0.0002
COLLECT_MS = 1000
SLOW_TO_LOAD = ("algorithms.solvers.kernel", "scipy.optimize")


def launch(location: str | None) -> int:
    application = QApplication(sys.argv[:1])
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    window = start_window(application, location or DEFAULT_DEMO)
    status = application.exec()
    window.session.close()
    return status


def prepare(application: QApplication) -> None:
    application.setOrganizationName("Endmix")
    application.setApplicationName("Endmix")
    application.setStyle("Fusion")
    apply_theme(application)
    application.styleHints().colorSchemeChanged.connect(lambda: QTimer.singleShot(0, lambda: apply_theme(application)))
    sys.setswitchinterval(SWITCH_SECONDS)


def start_window(application: QApplication, location: str) -> MainWindow:
    prepare(application)
    window = MainWindow()
    window.opening.open(location)
    window.show()
    Housekeeper(window)
    return window


class Housekeeper(QObject):
    """Loads the compiled solver once the first picture is up, and collects garbage on the GUI thread.

    Left to itself the collector could destroy a Qt object on a worker.
    """

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._runner = window.session.runner()
        self._loading = False
        window.image.drawn.connect(self._load_solver)
        gc.disable()
        timer = QTimer(self, interval=COLLECT_MS)
        timer.timeout.connect(self._collect)
        timer.start()

    def _load_solver(self) -> None:
        if not self._loading:
            self._loading = True
            # Freezing spares every later collection a walk through all that the libraries loaded.
            self._runner.start(lambda: list(map(import_module, SLOW_TO_LOAD)), lambda _: gc.freeze())

    def _collect(self) -> None:
        if not self._runner.busy:
            gc.collect()
