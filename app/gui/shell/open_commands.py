"""The ways to choose what to open: a dialog, the recent files and the samples."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QMenu, QWidget

from app.demos.catalog import DEMO_PREFIX, demo_titles
from app.gui.base import dialogs
from app.gui.base.actions import Command, Commands

MOST_RECENT, LONGEST_PART_SHOWN = 10, 40


class OpenCommands(QObject):
    chosen = Signal(list)
    """The locations that were chosen together."""

    def __init__(self, window: QWidget, commands: Commands) -> None:
        super().__init__(window)
        self._window = window
        commands.add(
            "File",
            Command("open", "&Open…", self._ask_files, "Ctrl+O", "folder-open-outline",
                    "Open cubes, spectra, ROIs or a project"),
            Command("open_folder", "Open a fol&der…", lambda: dialogs.ask_folder(window, "Open a folder", self._choose),
                    tip="Open a satellite product, a file for each band as one scene, or field spectra"
                        " as one library"),
        )  # fmt: skip
        self.recent: QMenu = commands.menu("File").addMenu("Open &recent")
        self.samples: QMenu = commands.menu("File").addMenu("Sa&mples")
        for location, title in demo_titles().items():
            self.samples.addAction(title, partial(self._choose, location))
        self._list_recent()

    def _ask_files(self) -> None:
        from app.formats.catalog import OPEN_FILTERS  # no reader is loaded at launch

        dialogs.ask_files(self._window, "Open", OPEN_FILTERS, self.chosen.emit)

    def _choose(self, location: str) -> None:
        self.chosen.emit([location])

    def remember(self, location: str) -> None:
        if not location.startswith(DEMO_PREFIX):
            others = [path for path in _recent() if path != location]
            QSettings().setValue("recent", [location, *others][:MOST_RECENT])
            dialogs.remember_folder(Path(location).parent)
            self._list_recent()

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in _recent():
            file, mark, part = path.rpartition("#") if "#" in Path(path).name else (path, "", "")
            caption = file + mark + part[:LONGEST_PART_SHOWN] + "…" * (len(part) > LONGEST_PART_SHOWN)
            self.recent.addAction(caption.replace("&", "&&"), partial(self._choose, path))
        self.recent.setEnabled(not self.recent.isEmpty())


def _recent() -> list[str]:
    stored = QSettings().value("recent", [], list)
    return [str(path) for path in stored] if isinstance(stored, list) else []
