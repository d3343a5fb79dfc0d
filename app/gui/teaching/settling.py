"""Follows each class's share from answer to answer, and says when more answers have stopped helping."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QObject

from app.engine.teaching import Tutor
from app.engine.work import Progress, Work
from app.gui.base.session import Session
from app.gui.teaching.following import Follower, learnt_from
from app.model.lesson import Answer, Lesson
from widgets.views.teaching.teach_panel import TeachPanel

Shares = Mapping[int, float]
"""By the id of each class."""
Steps = dict[int, tuple[Answer, ...]]
"""By how many of the analyst's answers they hold, the answers that count for the map."""
MOST_SHOWN = 40
RECENT, STILL, FEWEST_OF_A_CLASS = 10, 0.02, 3
"""The shares have settled once the last ten answers left each within two points, and every class has three."""


class Settling(QObject):
    def __init__(self, session: Session, follower: Follower, panel: TeachPanel) -> None:
        super().__init__(session)
        self._session, self._follower, self._panel, self._runner = session, follower, panel, session.runner()
        self._known: dict[tuple[Answer, ...], Shares] = {}
        self._filled_for: str | None = None
        follower.moved.connect(self._take_latest)
        session.changed.connect(self._fill_gaps)

    def _take_latest(self) -> None:
        self._runner.cancel()
        self._filled_for = None
        if followed := self._follower.followed:
            steps = _steps(followed.lesson)
            self._known[steps[max(steps)]] = {each.id: share for each, share in followed.shares.items()}
            self._show(followed.lesson, steps)
            self._fill_gaps()

    def _fill_gaps(self) -> None:
        """Work out earlier shares anew, as after a join or on opening a project. That waits for the lesson's map."""
        lesson, tutor = self._session.lesson, self._follower.tutor
        if (
            not (lesson and tutor and self._follower.current and lesson.is_mapped)
            or self._filled_for == lesson.revision
        ):
            return
        self._filled_for, steps = lesson.revision, _steps(lesson)
        self._known = {answers: self._known[answers] for answers in steps.values() if answers in self._known}

        def take(found: dict[tuple[Answer, ...], Shares]) -> None:
            self._known |= found
            self._show(lesson, steps)

        if missing := [answers for answers in steps.values() if answers not in self._known]:
            self._runner.start(partial(_shares_after, tutor, lesson, missing), take)

    def _show(self, lesson: Lesson, steps: Steps) -> None:
        history = {count: shares for count, answers in steps.items() if (shares := self._known.get(answers))}
        lines = [
            (each.colour, {count: shares.get(each.id, 0.0) for count, shares in history.items()})
            for each in lesson.classes
            if any(each.id in shares for shares in history.values())
        ]
        self._panel.curve.show_lines(lines if history else [])
        self._panel.verdict.setText(verdict(lesson, [self._known.get(answers) for answers in steps.values()]))


def verdict(lesson: Lesson, history: Sequence[Shares | None]) -> str:
    """Say whether to go on. `history` has the shares after each answer, or None where they are not known."""
    taught = {each.name: len(own) for each in lesson.classes if len(own := lesson.positions_of(each))}
    if len(taught) < 2:
        only = f"Only {next(iter(taught))} has an example. " if taught else ""
        return f"{only}The map appears once two classes have an example."
    recent = [shares for shares in history[-RECENT - 1 :] if shares]
    if len(recent) <= RECENT:
        return "Keep answering. About 30 answers usually settle the shares."
    moves = np.ptp([[shares.get(each.id, 0.0) for each in lesson.classes] for shares in recent], axis=0).max()
    if moves > STILL:
        return f"Keep answering: the last {RECENT} still moved a share by {100 * moves:.1f} points."
    if few := [name for name, count in taught.items() if count < FEWEST_OF_A_CLASS]:
        return f"The shares are steady, but {few[0]} has few examples. Paint some more."
    return f"The shares have settled: the last {RECENT} answers hardly moved them. More are unlikely to help."


def _steps(lesson: Lesson) -> Steps:
    proposed = tuple(each for each in lesson.answers if each.is_proposed)
    given = tuple(each for each in lesson.given if each.class_id > 0)
    # A step lasts until the next answer that gives a class.
    ends = [*(at for at, each in enumerate(lesson.given) if each.class_id > 0), len(lesson.given)]
    return {end: proposed + given[:count] for count, end in list(enumerate(ends))[-MOST_SHOWN - 1 :]}


def _shares_after(
    tutor: Tutor, lesson: Lesson, steps: Sequence[tuple[Answer, ...]]
) -> Work[dict[tuple[Answer, ...], Shares]]:
    found: dict[tuple[Answer, ...], Shares] = {}
    for answers in steps:
        learnt = learnt_from(tutor, replace(lesson, answers=answers))
        ids = [lesson.classes[at].id for at in learnt.classes]
        found[answers] = dict(zip(ids, learnt.shares.tolist(), strict=True)) if learnt.taught else {}
        yield Progress("")
    return found
