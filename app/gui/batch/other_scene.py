"""Applies the current result's model to another scene."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Protocol

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QWidget

from algorithms.errors import InputError
from app.engine.runs.endmember_edits import recipe_with_model
from app.engine.runs.recipe_models import check_travels
from app.engine.work import Work
from app.formats.cubes.opening import SCENE_PATTERNS
from app.gui.analysis import AnalysisController
from app.gui.base import dialogs
from app.gui.base.session import Focus, Session
from app.gui.batch.recipes import replayed
from app.model.overrides import Overrides
from app.model.result import Result
from app.model.scene import Scene

TITLE = "Apply to another scene"


class Opener(Protocol):
    def open_cube(self, location: str, then: Callable[[Scene], object]) -> None: ...


class OtherSceneController(QObject):
    def __init__(
        self, session: Session, window: QWidget, analysis: AnalysisController, opener: Opener, parent_menu: QMenu
    ) -> None:
        super().__init__(session)
        self._session, self._window, self._analysis, self._opener = session, window, analysis, opener
        self.menu = parent_menu.addMenu("Apply to anot&her scene")
        self._separator = self.menu.addSeparator()
        self.menu.addAction("A &file…", self._to_file)
        self._by_scene: dict[str, QAction] = {}
        for signal in (session.changed, session.editing_changed):
            signal.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        session, result = self._session, self._session.settled_result
        self.menu.setEnabled(bool(result and result.endmembers) and not self._analysis.under_way)
        names = {scene.id: scene.name for scene in session.project.scenes if scene is not session.scene}
        for scene_id in (each for each in names if each not in self._by_scene):
            action = self._by_scene[scene_id] = QAction(self.menu)
            action.triggered.connect(lambda _=False, chosen=scene_id: self._to_open_scene(chosen))
            self.menu.insertAction(self._separator, action)
        # Hidden, never deleted, since one of them may be what has just changed the scene.
        for scene_id, action in self._by_scene.items():
            action.setVisible(scene_id in names)
            action.setText(names.get(scene_id, "").replace("&", "&&"))

    def _to_open_scene(self, scene_id: str) -> None:
        result, home, scene = self._session.result, self._session.scene, self._session.project.scene(scene_id)
        assert result and home and scene
        self._apply(result, home, scene)

    def _to_file(self) -> None:
        result, home = self._session.result, self._session.scene
        assert result and home
        opening = partial(self._opener.open_cube, then=partial(self._apply, result, home))
        dialogs.ask_file(self._window, TITLE, {"Cubes": SCENE_PATTERNS}, opening)

    def _apply(self, result: Result, home: Scene, scene: Scene) -> None:
        self._session.look_at(Focus(scene.id))
        self._analysis.run_work(lambda: _applied(result, home, scene))


def _applied(result: Result, home: Scene, scene: Scene) -> Work[Result]:
    """Map the scene with its own crop, masks and calibration. It is smoothed as the model's own scene was."""
    if (step := recipe_with_model(result, home)) is None:
        raise InputError(f"There is no record of how {result.title} was made. Run it again, and apply that result.")
    check_travels(step)
    smoothed = Overrides(smoothing=home.overrides.smoothing)
    alone = replace(step, scene=None, overrides=smoothed, inputs={}, inside=(), outside=(), search=False)
    return replace((yield from replayed(alone, scene)), title=f"{result.title} from {home.name}")
