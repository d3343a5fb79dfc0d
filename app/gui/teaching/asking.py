"""Begins and ends teaching, and puts one question at a time to the analyst."""

from functools import partial

import numpy as np
from PySide6.QtCore import QObject, QPointF

from algorithms.arrays import Integers
from app.engine.lessons import lesson_from
from app.gui.base.actions import Commands
from app.gui.base.session import Focus, Session
from app.gui.image import ImageController
from app.gui.rois import RoiDrawingController
from app.gui.teaching.answering import Answering
from app.gui.teaching.following import Asked, Followed, Follower
from app.gui.teaching.live_map import LiveMap
from app.gui.teaching.pointing import Pointing
from app.gui.teaching.settling import Settling
from app.model.lesson import MIXED, UNSURE, Answer, Lesson
from app.model.validations import samples_of
from widgets.parts.controls import add_key, tooltip
from widgets.parts.image.image_canvas import ImageCanvas
from widgets.parts.lists.class_buttons import KEYS, Offered
from widgets.views.teaching.teach_panel import MIXED_KEY, NEW_KEY, UNSURE_KEY, TeachPanel

WORTH_MENTIONING = 0.15
"""The least fraction that is named in a guess."""


class TeachController(QObject):
    def __init__(
        self,
        session: Session,
        panel: TeachPanel,
        canvas: ImageCanvas,
        image: ImageController,
        drawing: RoiDrawingController,
        commands: Commands,
    ) -> None:
        super().__init__(session)
        self._session, self._panel, self._canvas = session, panel, canvas
        self.follower = follower = Follower(session, image, LiveMap(session, canvas))
        self._answering = Answering(session, panel)
        self._may_move_view = False
        """True after a question was answered. The view stays where it is for one who paints."""
        self._told_of: Answer | None = None
        Pointing(session, self._answering, canvas, panel.classes, drawing, commands)
        Settling(session, follower, panel)
        follower.moved.connect(self._show)
        session.changed.connect(self._check_still_teaching)
        panel.done.clicked.connect(self.finish)
        panel.classes.answered.connect(self._answer)
        panel.classes.menu_wanted.connect(self._answering.show_class_menu)
        panel.look_again.clicked.connect(self._look_again)
        panel.opacity.valueChanged.connect(lambda percent: canvas.tint.setOpacity(percent / 100))
        canvas.tint.setOpacity(panel.opacity.value() / 100)
        for button, key, act in (
            (panel.new, NEW_KEY, self._answer_with_new_class),
            (panel.mixed, MIXED_KEY, partial(self._answer, MIXED.id)),
            (panel.unsure, UNSURE_KEY, partial(self._answer, UNSURE.id)),
        ):
            button.clicked.connect(lambda _=False, act=act: act())
            add_key(self._panel, key, act)
        for place, key in enumerate(KEYS):
            add_key(self._panel, key, partial(self._answer_by_place, place))

    def start(self, *, anew: bool = False) -> None:
        """Go on with the result's own lesson, or with one that has no map yet, or else begin from the result."""
        session, project, scene = self._session, self._session.project, self._session.scene
        if scene is None or session.searching:
            return
        unmapped = (each for each in project.lessons_of(scene.id)[::-1] if not project.result(each.result_id))
        lesson = None if anew else project.lesson_behind(session.focus.result_id) or next(unmapped, None)
        session.said.emit("", None)
        if lesson is None or not lesson.given:
            unanswered = (each.id for each in project.lessons_of(scene.id) if not each.given)
            lesson, project = lesson_from(None if anew else session.result, scene), project.without(*unanswered)
            self._offer_earlier(scene.id)
        elif (mapped := project.result(lesson.result_id)) and samples_of(mapped, project.results_of(scene.id)):
            lesson = Lesson(scene.id, lesson.grid, lesson.classes, lesson.answers)
            session.said.emit(f"{mapped.title} is checked, so it stays as it is, and you are teaching a copy.", None)
        session.teaching, self._may_move_view = lesson.id, True
        self._clear()
        focus = Focus(scene.id, session.focus.result_id)
        if project.lesson(lesson.id):
            session.look_at(focus)
        else:
            session.commit("Begin teaching", project.with_lesson(lesson), focus)
        session.teaching_changed.emit()
        self._panel.setFocus()

    def stop(self) -> None:
        if self._session.teaching:
            self._session.teaching = None
            self._panel.give_up_name()
            self._session.teaching_changed.emit()
            self._session.changed.emit()

    def leave_for(self, focus: Focus) -> None:
        """Stop if the analyst has turned to another result, which the answers would not be about."""
        if (lesson := self._session.lesson) and focus.result_id not in (None, lesson.result_id):
            self.stop()

    def finish(self) -> None:
        """Leave the lesson's map on show, or if it has none yet, the result that it began from."""
        lesson = self._session.lesson
        self.stop()
        if lesson and (result := self._session.project.result(lesson.result_id) or self._session.result):
            self._session.look_at(Focus(lesson.scene_id, result.id, result.first_layer))

    def _offer_earlier(self, scene_id: str) -> None:
        project = self._session.project
        for result in [it for each in project.lessons_of(scene_id) if (it := project.result(each.result_id))][-1:]:

            def go_on(result_id: str = result.id) -> None:
                self._session.look_at(Focus(scene_id, result_id))
                self.start()

            text = f"This starts afresh. Your earlier answers stay with {result.title}."
            self._session.said.emit(text, ("Go on with those", go_on))

    def _check_still_teaching(self) -> None:
        if self._session.lesson is None or self._session.searching:
            self.stop()

    @property
    def question(self) -> Asked | None:
        """None until the next is on show, so that no key answers a question that the analyst has not seen."""
        return self.follower.current.question if self.follower.current else None

    def _answer(self, class_id: int) -> None:
        if self.question:
            self._may_move_view = True
            self._answering.answer(self._in_question(), class_id)

    def _in_question(self) -> Integers:
        """A stroke that is asked about again is answered as a whole."""
        assert self.question and self._session.lesson
        earlier = self._session.lesson.answer_at(self.question.position)
        return earlier.positions if earlier else np.array([self.question.position])

    def _answer_by_place(self, place: int) -> None:
        for each in self._panel.classes.offered[place : place + 1]:
            self._answer(each.id)

    def _answer_with_new_class(self) -> None:
        if self.question:
            self._may_move_view = True
            self._answering.answer_with_new_class(self._in_question())

    def _look_again(self) -> None:
        for position in self.follower.current.contradicted[:1] if self.follower.current else ():
            self._may_move_view = True
            self.follower.ask_again(position)

    def _clear(self) -> None:
        panel = self._panel
        panel.heading.setText("Looking at the scene…")
        for text in (panel.reason, panel.guess, panel.verdict):
            text.clear()
        panel.place.show_place(None)
        panel.classes.show_classes(())
        panel.curve.show_lines(())
        panel.show_contradiction("")

    def _show(self) -> None:
        if (followed := self.follower.followed) is None:
            return
        panel, lesson, question, shares = self._panel, followed.lesson, followed.question, followed.shares
        guesses = sorted((question.fractions if question else {}).items(), key=lambda each: -each[1])
        guesses = [(each, fraction) for each, fraction in guesses[:2] if fraction >= WORTH_MENTIONING]
        panel.heading.setText(f"{len(lesson.given) + 1}. What is this?" if question else "No questions are left")
        panel.reason.setText(question.reason if question else "You can still paint.")
        words = ", ".join(f"{each.name} {fraction:.0%}" for each, fraction in guesses)
        panel.guess.setToolTip(tooltip(words))
        panel.guess.setText(f"Its guess: {words}" if words else "It has no guess yet." * bool(question))
        panel.classes.show_classes(
            [
                Offered(
                    each.id,
                    each.name,
                    each.colour,
                    f"{shares[each]:.0%}" if each in shares else "",
                    each in dict(guesses[:1]),
                )
                for each in lesson.classes
            ]
        )
        panel.show_contradiction(_contradiction(followed))
        panel.place.show_place(*(question.picture, *question.in_picture) if question else (None,))
        if question:
            self._point_out(*divmod(question.position, lesson.grid[1]))
        self._tell_of_no_data(followed, lesson)

    def _point_out(self, row: int, col: int) -> None:
        """Picking the pixel puts its spectrum among the classes'."""
        self._session.pick(row, col)
        if self._may_move_view and not self._canvas.view_box.viewRect().contains(QPointF(col + 0.5, row + 0.5)):
            self._canvas.go_to(row, col)
        self._may_move_view = False

    def _tell_of_no_data(self, followed: Followed, lesson: Lesson) -> None:
        if not followed.last_has_data and lesson.answers[-1] is not self._told_of:
            self._told_of = lesson.answers[-1]
            row, col = divmod(int(self._told_of.positions[0]), lesson.grid[1])
            self._session.failed.emit(f"The scene has no data at row {row}, col {col}, so that answer teaches nothing.")


def _contradiction(followed: Followed) -> str:
    """Word the worst, unless it is the place in question."""
    positions, lesson = followed.contradicted, followed.lesson
    if not positions or (followed.question and followed.question.position == positions[0]):
        return ""
    answer, more = lesson.answer_at(positions[0]), len(positions) - 1
    assert answer is not None
    others = f", as {'does 1 other' if more == 1 else f'do {more} others'}" * bool(more)
    kind, name = "stroke" if len(answer.positions) > 1 else "answer", lesson.class_of(answer.class_id).name
    return f"One {kind} of {name} contradicts the rest{others}, and counts for little."
