"""Maps the whole scene for a lesson once the analyst pauses, in place of its last map."""

import threading
from contextlib import suppress
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, QTimer

from algorithms.interruption import Abandoned, abandoned_when, patiently
from app.engine.lessons import TITLE, map_of
from app.engine.teaching import Tutor
from app.engine.work import Progress, Work
from app.gui.base.session import Focus, Session
from app.model.lesson import Lesson
from app.model.result import Result
from app.model.scene import Scene

PAUSE_MS = 400


class LessonMapper(QObject):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session, self._runner = session, session.runner(shows_progress=True)
        self._wanted: tuple[Scene, str] | None = None
        """The scene and the revision that are being mapped, or that could not be."""
        self._outdated = threading.Event()
        """It ends the mapping in mid-tile, which frees the cores for the next answer."""
        self.pause = QTimer(self, interval=PAUSE_MS, singleShot=True)
        self.pause.timeout.connect(self._map)
        for signal in (session.changed, session.editing_changed):
            signal.connect(self._notice)

    def _behind(self) -> Lesson | None:
        """The lesson of this scene whose map is most wanted. None while a run or an edit has the views."""
        session = self._session
        lessons = (session.lesson, *session.project.lessons_of(session.focus.scene_id))
        is_free = not (session.searching or session.is_editing)
        return next((each for each in lessons if each and is_free and not each.is_mapped), None)

    def _notice(self) -> None:
        lesson, scene = self._behind(), self._session.scene
        wanted = (scene, lesson.revision) if scene and lesson else None
        if wanted != self._wanted:
            self._wanted = wanted
            self._runner.cancel()
            self._outdated.set()
            (self.pause.start if wanted else self.pause.stop)()

    def _map(self) -> None:
        lesson, scene, project = self._behind(), self._session.scene, self._session.project
        if lesson and scene:
            earlier = project.result(lesson.result_id)
            title = earlier.title if earlier else project.unused_title(TITLE, scene.id)
            self._outdated = threading.Event()
            self._runner.start(partial(_mapped, lesson, scene, title, self._outdated), partial(self._take, lesson))

    def _take(self, lesson: Lesson, result: Result | None) -> None:
        session = self._session
        is_first = result is not None and session.project.result(result.id) is None
        is_wanted = session.teaching == lesson.id or session.result is None or lesson is session.project.lessons[-1]
        session.take_map(lesson, result, Focus(lesson.scene_id, lesson.result_id) if is_first and is_wanted else None)


def _mapped(lesson: Lesson, scene: Scene, title: str, outdated: threading.Event) -> Work[Result | None]:
    """None until the analyst has answered, and two classes have an example with data."""
    tutor = Tutor(scene, scene.good_bands)

    def count_classes() -> int:
        return int(np.sum([tutor.has_data(lesson.positions_of(each)) for each in lesson.classes]))

    if not lesson.given or (yield from patiently(count_classes, Progress("Gathering the examples"))) < 2:
        return None
    with suppress(Abandoned), abandoned_when(outdated):
        return (yield from map_of(lesson, scene, title))
    return None
