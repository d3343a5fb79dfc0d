"""Learns from each answer on a worker, and has the next question and the map on screen ready together."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QObject, Signal

from algorithms.arrays import Floats, Mask
from algorithms.parallel import serial_blas
from app.engine.teaching import REASONS, Learnt, Tutor
from app.gui.base.session import Session
from app.gui.image import Backdrop, ImageController, Layer, Rendered
from app.gui.teaching.live_map import LiveMap, Tint
from app.model.lesson import MIXED, UNSURE, Lesson, TaughtClass
from app.model.result import UNASSIGNED, Result
from widgets.parts.image.place_view import REACH

PIXELS_FOR_STRETCH = 25_000
PROPOSED, ASKED_AGAIN = "It is the purest pixel of a material.", "Your answer here contradicts the rest."


@dataclass(frozen=True, eq=False)
class Asked:
    position: int
    reason: str
    picture: NDArray[np.uint8]
    """Of its surroundings."""
    in_picture: tuple[int, int]
    fractions: dict[TaughtClass, float]
    """Endmix's own guess."""


@dataclass(frozen=True, eq=False)
class Followed:
    """What one revision of a lesson has come to."""

    lesson: Lesson
    learnt: Learnt
    question: Asked | None
    """None once every pixel of the sample has an answer."""
    last_has_data: bool
    """Whether any pixel of the last answer has."""
    shares: dict[TaughtClass, float]
    """Empty until two classes have examples."""

    @cached_property
    def contradicted(self) -> list[int]:
        """A position in each answer that contradicts the rest, unless the analyst has confirmed it."""
        answers = dict.fromkeys(map(self.lesson.answer_at, self.learnt.contradicted))
        return [int(each.positions[len(each.positions) // 2]) for each in answers if each and not each.is_confirmed]


class Follower(QObject):
    moved = Signal()
    """`followed` is new."""

    def __init__(self, session: Session, image: ImageController, live_map: LiveMap) -> None:
        super().__init__(session)
        self._session, self._image, self._live_map = session, image, live_map
        self._runner = session.runner(is_urgent=True)
        self.followed: Followed | None = None
        self.tutor: Tutor | None = None
        self._revision: str | None = None
        self._backdrop = Backdrop(PIXELS_FOR_STRETCH)
        session.changed.connect(self._follow)

    @property
    def current(self) -> Followed | None:
        """None while the worker has yet to catch up with the lesson."""
        lesson = self._session.lesson
        return self.followed if lesson and self.followed and self.followed.lesson.revision == lesson.revision else None

    def ask_again(self, position: int) -> None:
        self._start(position)

    def _follow(self) -> None:
        lesson, scene = self._session.lesson, self._session.scene
        if self.tutor and self.tutor.scene is not scene:
            self.tutor = self._revision = None
            self._backdrop.forget()
        if lesson is None:
            self._runner.cancel()
            self._revision = None
            if self.followed:
                self._show((None, None))
        elif lesson.revision != self._revision:
            self._start(None)

    def _start(self, again: int | None) -> None:
        session, lesson, scene = self._session, self._session.lesson, self._session.scene
        if lesson is None or scene is None:
            return
        self.tutor, self._revision = self.tutor or Tutor(scene, scene.good_bands), lesson.revision
        # Only a map of the very answers before the last knows what is still unassigned.
        was_mapped = self.followed and self.followed.lesson.revision == lesson.mapped_revision
        mapped = session.project.result(lesson.result_id) if was_mapped or lesson.is_mapped else None
        backdrop = partial(self._backdrop.rendered, Layer.of(scene), self._image.display_for(Layer.of(scene)))
        self._runner.start(
            partial(_followed, self.tutor, lesson, again, mapped, backdrop, self._live_map.drawer()), self._show
        )

    def _show(self, made: tuple[Followed | None, Tint | None]) -> None:
        self.followed, tint = made
        self._live_map.show((self.followed.lesson, self.followed.learnt) if self.followed else None, tint)
        self.moved.emit()


def learnt_from(tutor: Tutor, lesson: Lesson) -> Learnt:
    with serial_blas():
        return tutor.learn([lesson.positions_of(each) for each in lesson.classes])


def _followed(
    tutor: Tutor,
    lesson: Lesson,
    again: int | None,
    mapped: Result | None,
    backdrop: Callable[[], Rendered],
    draw: Callable[[Lesson, Learnt], Tint | None],
) -> tuple[Followed, Tint | None]:
    with serial_blas():
        learnt = learnt_from(tutor, lesson)
        wanted = (again, ASKED_AGAIN) if again is not None else _next_question(tutor, lesson, learnt, mapped)
        question = wanted and _asked(*wanted, tutor, lesson, learnt, backdrop())
        last = lesson.answers[-1] if lesson.answers else None
        has_data = last is None or last.class_id < 0 or tutor.has_data(last.positions)
        shares = _by_class(lesson, learnt, learnt.shares) if learnt.taught else {}
        return Followed(lesson, learnt, question, has_data, shares), draw(lesson, learnt)


def _next_question(tutor: Tutor, lesson: Lesson, learnt: Learnt, mapped: Result | None) -> tuple[int, str] | None:
    if proposed := next((each for each in lesson.answers if each.is_proposed), None):
        return int(proposed.positions[0]), PROPOSED
    known, mixed, unsure = lesson.positions[lesson.class_ids > 0], *map(lesson.positions_of, (MIXED, UNSURE))
    asking = tutor.questions(learnt, known, mixed, unsure, len(lesson.answers), _unassigned(lesson, learnt, mapped))
    return next(((position, REASONS[reason]) for position, reason in asking), None)


def _unassigned(lesson: Lesson, learnt: Learnt, mapped: Result | None) -> Mask | None:
    """Which of the sample's pixels the map left unassigned. None if the last answer was about such ground."""
    if not (mapped and mapped.unassigned and lesson.answers and (planes := mapped.part(UNASSIGNED))):
        return None
    plane = planes.data[0].reshape(-1)
    if not lesson.is_mapped and (plane[lesson.answers[-1].positions] > 0).any():
        return None
    return plane[learnt.sight.positions] > 0.5


def _asked(position: int, reason: str, tutor: Tutor, lesson: Lesson, learnt: Learnt, backdrop: Rendered) -> Asked:
    row, col = divmod(position, lesson.grid[1])
    rows, cols = (
        slice(max(at - REACH, 0), min(at + REACH + 1, size)) for at, size in zip((row, col), lesson.grid, strict=True)
    )
    guess = _by_class(lesson, learnt, learnt.fractions(tutor.spectra_at(np.array([position])))[0])
    return Asked(position, reason, backdrop.part(rows, cols), (row - rows.start, col - cols.start), guess)


def _by_class(lesson: Lesson, learnt: Learnt, values: Floats) -> dict[TaughtClass, float]:
    return {lesson.classes[at]: float(value) for at, value in zip(learnt.classes, values, strict=True)}
