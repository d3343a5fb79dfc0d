"""Starts the window."""

import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtGui import QFileOpenEvent, QFont, QFontDatabase
from PySide6.QtWidgets import QApplication

from app.demos.catalog import DEFAULT_DEMO
from app.gui.shell.housekeeper import Housekeeper
from app.gui.shell.main_window import MainWindow
from app.gui.shell.theme import apply_palette, apply_style_sheet, apply_theme
from app.gui.shell.unexpected_errors import UnexpectedErrors

if TYPE_CHECKING:
    from app.gui.shell.workbench import Workbench

PAINTED_MS = 40
# Qt hands the interpreter's lock to a busy worker at almost every call, and by default waits 5 ms to get it back.
SWITCH_SECONDS = 0.0002


class DockDrops(QObject):
    """macOS sends a file that was dropped on the Dock, or opened in the Finder, as an event."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        # Qt also reports the program's own arguments in this way.
        if isinstance(event, QFileOpenEvent) and event.file() and event.file() not in sys.argv:
            self._window.open([event.file()])
            return True
        return False


def launch(locations: Sequence[str]) -> int:
    application = QApplication(sys.argv[:1])
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    window = start_window(application, *locations)
    if sys.platform == "darwin":
        application.installEventFilter(DockDrops(window))
    if window.height() >= window.screen().availableSize().height():
        window.showMaximized()  # or its frame would push the status bar off the screen
    status = application.exec()
    window.session.close()
    return status


def prepare(application: QApplication) -> None:
    application.setOrganizationName("Endmix")
    application.setApplicationName("Endmix")
    application.setDesktopFileName("endmix")
    application.setStyle("Fusion")
    if sys.platform == "win32" and not QFontDatabase.hasFamily(application.font().family()):
        _use_packaged_font(application)
    apply_palette(application)
    application.styleHints().colorSchemeChanged.connect(lambda: QTimer.singleShot(0, lambda: apply_theme(application)))
    sys.setswitchinterval(SWITCH_SECONDS)


def _use_packaged_font(application: QApplication) -> None:
    """Where the system's own is missing, Qt would stand the icons' font in for it."""
    from matplotlib import get_data_path

    for file in Path(get_data_path(), "fonts/ttf").glob("DejaVuSans[-.]*"):
        QFontDatabase.addApplicationFont(str(file))
    application.setFont(QFont("DejaVu Sans", application.font().pointSize()))


def start_window(application: QApplication, *locations: str) -> MainWindow:
    """Show the window, and then open the locations, or else a sample."""
    prepare(application)
    window = MainWindow()
    apply_style_sheet(application)  # only now, since it would be worked out anew whenever a widget got a parent
    UnexpectedErrors(window)
    housekeeper = Housekeeper(window)
    window.show()

    def begin(workbench: "Workbench") -> None:
        opened = list(locations) or [DEFAULT_DEMO] * (not window.was_given_files)
        workbench.opening.several.open(opened)
        if opened == [DEFAULT_DEMO]:
            workbench.help.welcome(workbench.find_panel.run)
        workbench.autosave.offer_recovery()
        housekeeper.warm_up_after_first_picture(workbench)

    # Once the window has been painted, which would otherwise share the interpreter with the loading.
    QTimer.singleShot(PAINTED_MS, window, lambda: window.load_workbench(begin))
    return window
