"""Asks what several cubes that were chosen together are: bands or tiles of one scene, dates, or none of these."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from algorithms.errors import InputError
from algorithms.interruption import patiently
from app.batch.scene_files import one_for_each_scene
from app.engine.work import Progress, Work
from app.formats.catalog import kind_of
from app.formats.cubes.band_file_names import band_names_of
from app.formats.cubes.mosaic import open_joined
from app.formats.cubes.opening import as_one_scene, open_scene
from app.gui.base import dialogs
from app.gui.base.session import Focus, Session
from app.model.dates import date_of
from app.model.ids_and_names import first_few
from app.model.notice import doubts_in, notes_in
from app.model.scene import Scene

AS_BANDS, AS_ONE, AS_DATES, APART = "Bands of one scene", "Tiles of one scene", "Dates of one place", "Separate scenes"
Stack = tuple[str, list[Path]] | None
"""The location that opens some files as the bands of one scene, and those files in order."""


class SeveralFiles(QObject):
    alone = Signal(str)
    """A file that is to be opened as if it had been chosen by itself."""
    dates_opened = Signal(str)
    """The name of the tool that suits so many."""

    def __init__(self, session: Session, window: QWidget) -> None:
        super().__init__(session)
        self._session, self._window = session, window
        self._runner = session.runner(shows_progress=True)

    def open(self, locations: Sequence[str]) -> None:
        if len(locations) == 1:
            self.alone.emit(locations[0])
        elif locations:
            self._runner.start(partial(_sorted_out, locations), lambda found: self._ask(*found), interrupt=False)

    def open_dates(self, locations: Sequence[str], rest: Sequence[str] = ()) -> None:
        """Open scenes of one place in the order of their dates, and then any other files."""

        def add(scenes: list[Scene]) -> None:
            self._add(scenes)
            self.dates_opened.emit("change" if len(scenes) == 2 else "series")
            for location in rest:
                self.alone.emit(location)

        self._runner.start(partial(_by_date, locations), add)

    def _ask(self, cubes: list[str], rest: list[str], stack: Stack) -> None:
        def apart(locations: Sequence[str]) -> None:
            for location in locations:
                self.alone.emit(location)

        def as_one(scene: Scene) -> None:
            self._add([scene])
            told = doubts_in(scene.notices)[:1] or notes_in(scene.notices)[1:2]
            self._session.said.emit(" ".join([f"{len(cubes)} files were joined as one scene.", *told]), None)
            apart(rest)

        if len(cubes) < 2:
            apart([*cubes, *rest])
            return
        joining = partial(patiently, partial(open_joined, cubes), Progress("Joining the files"))
        answers: dict[str, Callable[[], object]] = {
            AS_ONE: partial(self._runner.start, joining, as_one),
            AS_DATES: partial(self.open_dates, cubes, rest),
            APART: partial(apart, [*cubes, *rest]),
        }
        paths = list(map(Path, cubes))
        are_namesakes = len({each.name for each in paths}) < len(paths)
        names = [f"{each.parent.name}/" * are_namesakes + each.name for each in paths]
        as_bands = ""
        if stack:
            answers = {AS_BANDS: partial(apart, [stack[0], *rest]), **answers}
            left_out = first_few([each.name for each in paths if each not in stack[1]], 4)
            as_bands = f"Bands are stacked in this order: {first_few(band_names_of(stack[1]), 13)}."
            as_bands += f" These are then left out: {left_out}." * bool(left_out) + "\n\n"
        question = (
            f"What are these {len(cubes)} files?\n\n{first_few(names, 4)}\n\n{as_bands}"
            "Tiles or flight lines are joined into one map, with their brightness levelled to the first. "
            "Dates are compared."
        )
        dialogs.ask(self._window, "Several files", question, answers)

    def _add(self, scenes: Sequence[Scene]) -> None:
        project = self._session.project
        for scene in scenes:
            project = project.with_scene(replace(scene, name=project.unused_scene_name(scene.name)))
        self._session.commit(f"Open {first_few([each.name for each in scenes], 2)}", project, Focus(scenes[0].id))


def _sorted_out(locations: Sequence[str]) -> Work[tuple[list[str], list[str], Stack]]:
    """Give one file for each scene, the files that are no cubes, and how the first would open as bands."""
    yield Progress("Looking at the files")
    locations = list(dict.fromkeys(locations))
    cubes = list(filter(_is_cube, locations))
    scenes = yield from one_for_each_scene(cubes)
    stack = as_one_scene(list(map(Path, scenes))) if len(scenes) > 1 else None
    return scenes, [each for each in locations if each not in cubes], stack


def _is_cube(location: str) -> bool:
    with suppress(InputError):
        return kind_of(location) == "cube"
    return False


def _by_date(locations: Sequence[str]) -> Work[list[Scene]]:
    scenes = []
    for at, location in enumerate(locations):
        yield Progress(f"Opening {Path(location).name}", at / len(locations))
        scenes.append(open_scene(location))
    return sorted(scenes, key=date_of) if all(map(date_of, scenes)) else scenes
