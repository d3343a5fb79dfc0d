"""Opens files: by dialog, drop, recent list or sample."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Signal, SignalInstance
from PySide6.QtWidgets import QMenu, QWidget

from algorithms.errors import InputError
from app.demos.catalog import DEMO_PREFIX, demo_titles
from app.engine.work import Progress, Work
from app.formats.cubes.matlab import SeveralCubesError
from app.formats.cubes.opening import SCENE_PATTERNS, open_scene
from app.formats.paths import PROJECT_SUFFIX, is_project
from app.formats.recipes import is_recipe
from app.formats.rois.opening_and_saving import VECTOR_SUFFIXES
from app.formats.spectra.opening import is_spectra, open_spectra
from app.gui.base import dialogs
from app.gui.base.actions import Command, Commands
from app.gui.base.session import Focus, Session
from app.model.classes import likely_field
from app.model.scene import Scene

MOST_RECENT = 10


class OpeningController(QObject):
    project_wanted = Signal(str)
    rois_wanted = Signal(str)
    library_wanted = Signal(str)
    classes_wanted = Signal(str)
    """For a library whose file sorts it into classes."""
    recipe_wanted = Signal(str)

    def __init__(self, session: Session, window: QWidget, commands: Commands) -> None:
        super().__init__(session)
        self._session, self._window = session, window
        self._runner = session.runner(shows_progress=True)
        self._runner.ended.connect(self._open_next)
        self._queue: list[tuple[str, str | None]] = []
        commands.add(
            "File", Command("open", "&Open…", self._browse, "Ctrl+O", "folder-open-outline", "Open a cube or a project")
        )
        self.recent: QMenu = commands.menu("File").addMenu("Open &recent")
        self.samples: QMenu = commands.menu("File").addMenu("Sa&mples")
        for location, title in demo_titles().items():
            self.samples.addAction(title, partial(self.open, location, None))
        self._list_recent()

    def open(self, location: str, variable: str | None = None) -> None:
        self._queue.append((location, variable))
        self._open_next()

    def _browse(self) -> None:
        dialogs.ask_file(
            self._window,
            "Open",
            {"Cubes, libraries and projects": f"{SCENE_PATTERNS} *.sli *.csv *{PROJECT_SUFFIX}"},
            self.open,
        )

    def _open_next(self) -> None:
        if self._runner.busy or not self._queue:
            return
        location, variable = self._queue.pop(0)

        def begin() -> Work[Scene | SignalInstance]:
            """The scene, or else the signal for whoever opens this kind of file."""
            yield Progress(f"Opening {Path(location).name}")
            if is_project(location):
                return self.project_wanted
            if is_recipe(location):
                return self.recipe_wanted
            if location.lower().endswith(VECTOR_SUFFIXES):
                return self.rois_wanted
            if not is_spectra(location):
                return open_scene(location, variable)
            return self.classes_wanted if _has_classes(location) else self.library_wanted

        def take(opened: Scene | SignalInstance) -> None:
            if isinstance(opened, Scene):
                self._add(opened)
            else:
                opened.emit(location)

        def refuse(error: Exception) -> None:
            if isinstance(error, SeveralCubesError):
                question = "This file holds several cubes. Which one?"
                dialogs.ask_choice(
                    self._window, "Open", question, error.choices, lambda name: self.open(location, name)
                )
            else:
                self._runner.report(error)

        self._runner.start(begin, take, on_error=refuse)

    def _add(self, scene: Scene) -> None:
        scene = replace(scene, name=self._session.project.unused_scene_name(scene.name))
        self._session.said.emit("", None)
        self._session.commit(f"Open {scene.name}", self._session.project.with_scene(scene), Focus(scene.id))
        self.remember(scene.source.location)

    def remember(self, location: str) -> None:
        if not location.startswith(DEMO_PREFIX):
            others = [path for path in _recent() if path != location]
            QSettings().setValue("recent", [location, *others][:MOST_RECENT])
            dialogs.remember_folder(Path(location).parent)
            self._list_recent()

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in _recent():
            self.recent.addAction(path.replace("&", "&&"), partial(self.open, path, None))
        self.recent.setEnabled(not self.recent.isEmpty())


def _has_classes(location: str) -> bool:
    with suppress(InputError):  # which whoever takes the file will report
        return likely_field(open_spectra(location).attributes) is not None
    return False


def _recent() -> list[str]:
    stored = QSettings().value("recent", [], list)
    return [str(path) for path in stored] if isinstance(stored, list) else []
