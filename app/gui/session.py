"""The project, and what the window is showing of it."""

from dataclasses import dataclass, replace

from PySide6.QtCore import QObject, Signal

from app.gui.tasks import Runner
from app.model.endmembers import EndmemberSet
from app.model.project import Project
from app.model.result import Result
from app.model.scene import Scene
from app.tools.overview import Overview, build_overview
from app.tools.work import Progress, Update

Pixel = tuple[int, int]


@dataclass(frozen=True)
class Focus:
    scene_id: str | None = None
    result_id: str | None = None
    layer: str | None = None
    """The key of the result's part that the image shows, or None for the scene."""


class Session(QObject):
    changed = Signal()
    """The project, the focus or `searching`. Sent after the signals below."""
    scene_changed = Signal()
    result_changed = Signal()
    endmembers_changed = Signal()
    """Those on show: a passing set, or else the result's."""
    overview_changed = Signal()
    pixel_changed = Signal()
    failed = Signal(str)
    said = Signal(str, object)
    """A message, and an offer of (caption, action) or None."""
    progressed = Signal(object, object)
    """A runner, and its `Progress` or None when it has ended."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.project = Project()
        self.focus = Focus()
        self.passing: EndmemberSet | None = None
        """Endmembers shown in place of the result's: a frame of a run, or an edit not yet mapped."""
        self.searching = False
        """While a run plays, the endmembers on show are not the analyst's to edit."""
        self.overview: Overview | None = None
        self.hovered: Pixel | None = None
        self.picked: Pixel | None = None
        self._overview_runner = self.runner(shows_progress=True)

    @property
    def scene(self) -> Scene | None:
        return self.project.scene(self.focus.scene_id)

    @property
    def result(self) -> Result | None:
        return self.project.result(self.focus.result_id)

    @property
    def endmembers(self) -> EndmemberSet | None:
        return self.passing or (self.result.endmembers if self.result else None)

    @property
    def busy(self) -> bool:
        return any(runner.busy for runner in self.findChildren(Runner))

    def runner(self, *, shows_progress: bool = False) -> Runner:
        """A runner whose errors reach the analyst, and which closes with the session."""
        runner = Runner(self)
        runner.failed.connect(self.failed)
        if shows_progress:
            runner.news.connect(self._pass_on_progress)
            runner.ended.connect(self._end_progress)
        return runner

    def close(self) -> None:
        runners = self.findChildren(Runner)
        for runner in runners:
            runner.cancel()
        for runner in runners:
            runner.close()

    def commit(self, description: str, project: Project, focus: Focus | None = None) -> None:
        """The one way to change the project. `description` names the edit, as in "Undo …"."""
        self._move_to(project, focus or self.focus)

    def look_at(self, focus: Focus) -> None:
        self._move_to(self.project, focus)

    def show_layer(self, layer: str | None) -> None:
        self.look_at(replace(self.focus, layer=layer))

    def show_passing(self, endmembers: EndmemberSet | None) -> None:
        if endmembers is not self.passing:
            self.passing = endmembers
            self.endmembers_changed.emit()

    def hover(self, pixel: Pixel | None) -> None:
        if pixel != self.hovered:
            self.hovered = pixel
            self.pixel_changed.emit()

    def pick(self, row: int, col: int) -> None:
        self.picked = (row, col)
        self.pixel_changed.emit()

    def _move_to(self, project: Project, focus: Focus) -> None:
        scene, result, endmembers = self.scene, self.result, self.endmembers
        self.project, self.focus = project, _settled(focus, project)
        new_scene = self.scene
        if new_scene is not scene or self.result is not result:
            self.passing = None
        if new_scene is not scene:
            if not (scene and new_scene and scene.cube is new_scene.cube):
                self.hovered = self.picked = None
            self._overview_runner.cancel()
            self.overview = None
            self.scene_changed.emit()
            self.overview_changed.emit()
            if new_scene:
                self._overview_runner.start(lambda: build_overview(new_scene), self._set_overview)
        if self.result is not result:
            self.result_changed.emit()
        if self.endmembers is not endmembers or self.result is not result:
            self.endmembers_changed.emit()
        self.changed.emit()

    def _set_overview(self, overview: Overview | None) -> None:
        self.overview = overview
        self.overview_changed.emit()

    def _pass_on_progress(self, updates: list[Update]) -> None:
        if isinstance(updates[-1], Progress):
            self.progressed.emit(self.sender(), updates[-1])

    def _end_progress(self) -> None:
        self.progressed.emit(self.sender(), None)


def _settled(focus: Focus, project: Project) -> Focus:
    """The nearest focus that exists in `project`."""
    scene = project.scene(focus.scene_id) or next(reversed(project.scenes), None)
    if scene is None:
        return Focus()
    result = project.result(focus.result_id)
    if result is None or result.scene_id != scene.id:
        result = next(reversed(project.results_of(scene.id)), None)
    if result is None:
        return Focus(scene.id)
    return Focus(scene.id, result.id, focus.layer if focus.layer and result.part(focus.layer) else None)
