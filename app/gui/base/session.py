"""The project, and what the window is showing of it."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import astuple, dataclass, replace
from pathlib import Path
from typing import Any, Protocol

from PySide6.QtCore import QObject, Signal

from algorithms.arrays import Mask
from algorithms.unmixing.linear import UnmixingMode
from app.engine.work import Progress, Update
from app.formats.delimited_text import Cell, write_table
from app.formats.safe_writing import staged_file
from app.gui.base.scene_overview import Overview, build_overview
from app.gui.base.tasks import Runner
from app.model.cache import bytes_on_disk
from app.model.colours import MARKER_PALETTE, unused_colour
from app.model.district_tables import subject_of
from app.model.endmembers import EndmemberSet
from app.model.lesson import Lesson
from app.model.material import Pixel
from app.model.project import Project
from app.model.result import Planes, Result
from app.model.roi import Roi
from app.model.scene import Scene
from app.model.undo_history import Edit, History
from app.model.validations import best_estimate, checks_of, class_map_of, with_its_checks

LARGEST_CACHE = 8 * 2**30
"""Beyond it, the oldest edits can no longer be undone, which frees their planes."""


@dataclass(frozen=True)
class Focus:
    scene_id: str | None = None
    result_id: str | None = None
    layer: str | None = None
    """The key of the result's part that the image shows, or None for the scene."""


class Viewer(Protocol):
    """A controller whose view is saved with the project, as plain values."""

    def view_state(self) -> dict[str, Any]: ...

    def restore_view(self, state: dict[str, Any]) -> None: ...


class Session(QObject):
    changed = Signal()
    """The project, the focus or `searching`. Sent after the signals below."""
    scene_changed = Signal()
    result_changed = Signal()
    endmembers_changed = Signal()
    """Those on show: a passing set, or else the result's."""
    editing_changed = Signal()
    teaching_changed = Signal()
    """Teaching has begun or ended."""
    checking_changed = Signal()
    """Checking has begun or ended."""
    overview_changed = Signal()
    pixel_changed = Signal()
    selection_changed = Signal()
    """The selected pixels or ROIs."""
    highlight_changed = Signal()
    palette_changed = Signal()
    ran = Signal(object)
    """A result, when the run that made it has just ended."""
    failed = Signal(str)
    said = Signal(str, object)
    """A message, and an offer of (caption, action) or None."""
    folder_wanted = Signal(object, object)
    """As `Runner.folder_wanted`."""
    closed = Signal()
    progressed = Signal(object, object)
    """A runner, and its `Progress` or None when it has ended."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.project = Project()
        self.focus = Focus()
        self.passing: EndmemberSet | None = None
        """Endmembers shown in place of the result's: a frame of a run, or an edit not yet mapped."""
        self.passing_planes: Planes | None = None
        self._departures: Mapping[int, str] | None = None
        self.searching = False
        """While a run plays, the endmembers on show are not the analyst's to edit."""
        self.is_checking = False
        """While a sample is being labelled, the map must not give its answers away."""
        self.teaching: str | None = None
        """The id of the lesson that the window is teaching."""
        self.overview: Overview | None = None
        self.hovered: Pixel | None = None
        self.picked: Pixel | None = None
        self.selection: Mask | None = None
        self.selected_rois: tuple[str, ...] = ()
        self.highlighted: int | None = None
        """The id of the endmember under the cursor, in whichever view."""
        self.history: History[tuple[Project, Focus]] = History()
        self._viewers: dict[str, Viewer] = {}
        self._opened_view: dict[str, Any] = {}
        """As the project was opened. It stands for the views that have not been built."""
        self._file_runner = self.runner()
        self._overview_runner = self.runner(shows_progress=True)

    @property
    def scene(self) -> Scene | None:
        return self.project.scene(self.focus.scene_id)

    @property
    def result(self) -> Result | None:
        return self.project.result(self.focus.result_id)

    @property
    def mapped(self) -> Result | None:
        """The result whose map is on show. A check or a table of districts shows the map that it is about."""
        if self.result is None or self.is_checking:
            return self.result
        return subject_of(self.result, self.project.results_of(self.result.scene_id))

    @property
    def check(self) -> Result | None:
        """That which gives the result's checked shares."""
        if not (self.result and self.result.endmembers):
            return None
        return best_estimate(checks_of(self.result, self.project.results_of(self.result.scene_id)))

    @property
    def checkable(self) -> Result | None:
        """The map that a check would be of: the result, or that which the result checks."""
        if self.searching or (result := self.settled_result) is None:
            return None
        subject = with_its_checks(result, self.project.results_of(result.scene_id))[0]
        return subject if subject.endmembers or class_map_of(subject) else None

    @property
    def endmembers(self) -> EndmemberSet | None:
        return self.passing or (self.result.endmembers if self.result else None)

    @property
    def shown_endmembers(self) -> EndmemberSet | None:
        """As `endmembers`, with guesses in place of missing names."""
        members, result = self.endmembers, self.result
        return result.as_shown(members) if members and result and not (self.searching or self.is_replaying) else members

    @property
    def is_replaying(self) -> bool:
        """Whether what is passing is a frame of a run, live or afterwards."""
        return self._departures is not None

    @property
    def is_editing(self) -> bool:
        """Whether an edit is on show that the result does not yet hold. Nothing is exported meanwhile."""
        return self.passing is not None and not (self.searching or self.is_replaying)

    @property
    def lesson(self) -> Lesson | None:
        """That which is being taught."""
        lesson = self.project.lesson(self.teaching)
        return lesson if lesson and lesson.scene_id == self.focus.scene_id else None

    @property
    def settled_result(self) -> Result | None:
        """The result, unless it has yet to follow an edit or an answer."""
        lesson = self.project.lesson_behind(self.focus.result_id)
        return None if self.is_editing or (lesson and not lesson.is_mapped) else self.result

    @property
    def departed(self) -> dict[int, str]:
        """By id, why each candidate that has so far left the run on show went."""
        present = self.endmembers.ids if self.endmembers else ()
        return {key: reason for key, reason in (self._departures or {}).items() if key not in present}

    @property
    def passing_unmixing(self) -> UnmixingMode:
        """How the views map what is passing."""
        return self.result.unmixing if self.result and not (self.searching or self.is_replaying) else "fcls"

    @property
    def passing_is_relit(self) -> bool:
        """Whether the views relight any cast shadow when they map what is passing."""
        return bool(self.searching or (self.result and self.result.model and self.result.model.relighting))

    @property
    def rois(self) -> tuple[Roi, ...]:
        return self.project.rois_of(self.focus.scene_id)

    @property
    def chosen_rois(self) -> list[Roi]:
        chosen = set(self.selected_rois)
        return [roi for roi in self.rois if roi.id in chosen] if chosen else []

    @property
    def input_files(self) -> list[Path]:
        return [file for scene in self.project.all_scenes for file in scene.source.files]

    def unused_colour(self) -> str:
        """For an ROI or a pin."""
        coloured: tuple[Any, ...] = (*self.rois, *self.project.pins_of(self.focus.scene_id), *(self.endmembers or ()))
        return unused_colour([each.colour for each in coloured], MARKER_PALETTE)

    def table_saver(self, rows: Sequence[Sequence[Cell]]) -> Callable[[str], object]:
        inputs = self.input_files

        def write(path: str) -> None:
            with staged_file(Path(path), inputs=inputs) as staging:
                write_table(staging, rows)

        return self.saver(write)

    def saver(self, write: Callable[[str], object]) -> Callable[[str], None]:
        """What has a worker write a file at a path, and then says so."""

        def save(path: str) -> None:
            self._file_runner.start(
                lambda: write(path), lambda _: self.said.emit(f"Saved {path}.", None), interrupt=False
            )

        return save

    @property
    def busy(self) -> bool:
        return any(runner.busy for runner in self.findChildren(Runner))

    def runner(self, *, shows_progress: bool = False, is_urgent: bool = False) -> Runner:
        """A runner whose errors reach the analyst, and which closes with the session."""
        runner = Runner(self, is_urgent=is_urgent)
        runner.failed.connect(self.failed)
        runner.folder_wanted.connect(self.folder_wanted)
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
        for cube in filter(None, (scene.file_cube for scene in self.project.all_scenes)):
            cube.release()
        self.closed.emit()

    def commit(
        self, description: str, project: Project, focus: Focus | None = None, *, continues: bool = False
    ) -> None:
        """The one way to change the project. `description` names the edit, as in "Undo …"."""
        self.history.record(
            Edit(description, (self.project, self.focus), (project, focus or self.focus)), continues=continues
        )
        self._move_to(project, focus or self.focus)
        while bytes_on_disk() > LARGEST_CACHE and self.history.forget_oldest():
            pass

    def take_map(self, lesson: Lesson, result: Result | None, focus: Focus | None = None) -> None:
        """Take in a lesson's map, which is no edit. It replaces the older maps in the history, which are made again."""
        self.history.rewrite(lambda state: (state[0].with_map(lesson, result), state[1]))
        self._move_to(self.project.with_map(lesson, result), focus or self.focus)

    def say_with_undo(self, message: str) -> None:
        """For an edit that took away more than the analyst may have meant. The offer lapses at the next edit."""
        edit = self.history.done[-1].id

        def undo() -> None:
            if self.history.done and self.history.done[-1].id == edit and not self.searching:
                self.undo()

        self.said.emit(message, ("Undo", undo))

    def undo(self) -> None:
        self._move_to(*self.history.undo())

    def redo(self) -> None:
        self._move_to(*self.history.redo())

    def start_over(self, project: Project, view: dict[str, Any]) -> None:
        """With another project, and no history. A part of the view that cannot be restored stays as it starts."""
        self.history = History()
        focus = view.get("focus")
        valid = isinstance(focus, list) and len(focus) == 3 and all(isinstance(each, str | None) for each in focus)
        self._move_to(project, Focus(*view["focus"]) if valid else Focus())
        self._opened_view = view
        for name, viewer in self._viewers.items():
            self.add_viewer(name, viewer)

    def add_viewer(self, name: str, viewer: Viewer) -> None:
        """Have a view saved with the project, and give it the state that the open project had for it."""
        self._viewers[name] = viewer
        with suppress(KeyError, TypeError, ValueError, AttributeError, OverflowError):
            viewer.restore_view(self._opened_view[name])

    def view_state(self) -> dict[str, Any]:
        built = {name: viewer.view_state() for name, viewer in self._viewers.items()}
        return self._opened_view | {"focus": list(astuple(self.focus))} | built

    def select_pixels(self, mask: Mask | None) -> None:
        self.selection = mask if mask is not None and mask.any() else None
        self.selection_changed.emit()

    def select_rois(self, *ids: str) -> None:
        if ids != self.selected_rois:
            self.selected_rois = ids
            self.selection_changed.emit()

    def highlight(self, member_id: int | None) -> None:
        if member_id != self.highlighted:
            self.highlighted = member_id
            self.highlight_changed.emit()

    def look_at(self, focus: Focus) -> None:
        self._move_to(self.project, focus)

    def show_layer(self, layer: str | None) -> None:
        self.look_at(replace(self.focus, layer=layer))

    def show_passing(
        self, endmembers: EndmemberSet | None, planes: Planes | None = None, departures: Mapping[int, str] | None = None
    ) -> None:
        """A frame of a run comes with its `departures` so far."""
        was_editing, endmembers, self._departures = self.is_editing, endmembers or None, departures
        if endmembers is not self.passing or planes is not self.passing_planes:
            self.passing, self.passing_planes = endmembers, planes
            self.endmembers_changed.emit()
        if self.is_editing != was_editing:
            self.editing_changed.emit()

    def hover(self, pixel: Pixel | None) -> None:
        if pixel != self.hovered:
            self.hovered = pixel
            self.pixel_changed.emit()

    def pick(self, row: int, col: int) -> None:
        self.picked = (row, col)
        self.pixel_changed.emit()

    def _move_to(self, project: Project, focus: Focus) -> None:
        scene, result, endmembers = self.scene, self.result, self.endmembers
        closed = {each.file_cube for each in self.project.all_scenes} - {each.file_cube for each in project.all_scenes}
        self.project, self.focus = project, _settled(focus, project)
        new_scene = self.scene
        if new_scene is not scene or self.result is not result:
            self.passing = self.passing_planes = self._departures = None
        if new_scene is not scene:
            if not (scene and new_scene and scene.id == new_scene.id):
                self.hovered = self.picked = self.selection = None
            self._overview_runner.cancel()
            self.overview = None
            if new_scene:
                self._overview_runner.start(lambda: build_overview(new_scene), self._set_overview)
            self.overview_changed.emit()
            self.scene_changed.emit()
            self.selection_changed.emit()
        if self.result is not result:
            self.result_changed.emit()
        if self.endmembers is not endmembers or self.result is not result:
            self.endmembers_changed.emit()
        self.changed.emit()
        for cube in filter(None, closed):
            cube.release()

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
