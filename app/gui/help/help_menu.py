"""The Help menu, and the welcome at a first launch."""

from importlib import resources
from pathlib import Path

from PySide6.QtCore import QObject, QSettings
from PySide6.QtWidgets import QMessageBox, QPushButton, QWidget

from algorithms.errors import InputError
from app import __version__
from app.gui.base import dialogs
from app.gui.base.actions import Command, Commands
from app.gui.base.session import Session
from app.gui.help.desktop_launcher import add_launcher, launcher_path
from widgets.views.help.callout import Callout
from widgets.views.help.manual_window import ManualWindow
from widgets.views.help.shortcuts_dialog import ShortcutsDialog

PAGES = (
    "guide", "window", "teaching", "checking", "report", "preparing", "minerals", "dates", "naming", "cover",
    "more-methods", "sharpening",
    "shadows", "thermal", "batches", "tools", "command-line", "formats", "projects", "installing", "methods",
    "accuracy", "speed", "architecture",
)  # fmt: skip
WELCOME = (
    "Press Run to map this sample's materials. Then follow the five steps at the top with a cube of your own. "
    "Other tasks, such as minerals and change, are in the list above Run."
)
GESTURES = (
    ("Drawing: add to the selected ROI", "Shift"),
    ("Drawing: subtract from it", "Ctrl"),
    ("Drawing: intersect with it", "Shift+Ctrl"),
    ("Polygon: finish, step back, give up", "Enter, Backspace, Esc"),
    ("Image and scatter: zoom", "Scroll"),
    ("Image and scatter: pan, with any tool", "Middle button"),
    ("Any view: maximise, and back", "Double-click, Esc"),
    ("Spectra: zoom to a range, and back", "Drag, double-click"),
    ("Image: move the clicked pixel, by 1 or by 10", "Arrows, Shift+arrows"),
    ("Image: click there, or place a corner of a shape", "Space"),
    ("Scatter: lasso", "Shift+drag"),
    ("Teach: a class, a new class, mixed, can't tell", "1 to 0, N, M, U"),
    ("Check: a class, something else, shares, can't tell, back", "1 to 0, O, S, U, Backspace"),
)


class HelpController(QObject):
    def __init__(self, session: Session, window: QWidget, commands: Commands) -> None:
        super().__init__(session)
        self._session, self._window, self._commands = session, window, commands
        self.manual: ManualWindow | None = None
        self.callout: Callout | None = None
        session.changed.connect(self._withdraw_welcome)
        commands.add(
            "Help",
            Command("manual", "&Manual", self._open_manual, "F1"),
            Command("shortcuts", "&Keyboard shortcuts", self._list_shortcuts, "Shift+F1"),
            Command("launcher", "Add a desktop &launcher", self._add_launcher),
            Command("about", "&About Endmix", self._about),
        )

    def welcome(self, pointing_at: QWidget) -> None:
        """Only the first time."""
        if QSettings().contains("welcomed"):
            return
        QSettings().setValue("welcomed", True)
        manual, launcher = QPushButton("Manual"), QPushButton("Add a desktop launcher")
        manual.clicked.connect(self._open_manual)
        launcher.clicked.connect(self._add_launcher)
        self.callout = Callout(pointing_at, "Start here", WELCOME, manual, launcher)
        launcher.setHidden(launcher_path().exists())
        for dismissal in (launcher.clicked, self._commands["deselect"].triggered):
            dismissal.connect(self.callout.hide)
        self.callout.show()

    def _withdraw_welcome(self) -> None:
        if self.callout and (self._session.searching or self._session.project.holds_work):
            self.callout.hide()

    def _add_launcher(self) -> None:
        try:
            add_launcher()
        except (InputError, OSError) as error:
            self._session.failed.emit(str(error))
            return
        self._session.said.emit(f"Endmix is now among your applications, as {launcher_path()}.", None)

    def _open_manual(self) -> None:
        if self.manual is None:
            folder = manual_folder()
            pages = (folder / f"{name}.md" for name in PAGES)
            titles = {page.name: page.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ") for page in pages}
            self.manual = ManualWindow(self._window, folder, titles)
        self.manual.show()
        self.manual.raise_()

    def _list_shortcuts(self) -> None:
        dialogs.show(ShortcutsDialog(self._window, [*self._commands.shortcuts(), *GESTURES]))

    def _about(self) -> None:
        text = f"Endmix {__version__}\n\nHyperspectral unmixing: open a cube, find its materials, and map them."
        close = QMessageBox.StandardButton.Close
        dialogs.show(QMessageBox(QMessageBox.Icon.NoIcon, "About Endmix", text, close, self._window))


def manual_folder() -> Path:
    """A wheel has docs/ among its resources."""
    own = Path(str(resources.files("resources")))
    return own / "manual" if (own / "manual").is_dir() else own.parent / "docs"
