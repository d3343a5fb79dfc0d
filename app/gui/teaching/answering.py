"""The edits that teaching makes to a lesson. Each is one step to undo."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QMenu

from algorithms.arrays import Integers
from app.engine.lessons import with_first_name
from app.gui.base import dialogs
from app.gui.base.session import Session
from app.model.lesson import MOST_CLASSES, Answer, Lesson, passing_of
from app.model.suggestions import is_placeholder
from widgets.parts.controls import swatch
from widgets.views.teaching.teach_panel import TeachPanel


class Answering:
    def __init__(self, session: Session, panel: TeachPanel) -> None:
        self._session, self._panel = session, panel

    def answer(self, positions: Integers, class_id: int) -> None:
        """Give these pixels a class, or one of the answers that give none."""
        if lesson := self._session.lesson:
            self._commit_answer(lesson, positions, class_id)

    def answer_with_new_class(self, positions: Integers) -> None:
        """Ask for a name. One that is taken means that class, and a material's purest pixel names the material."""
        self._panel.ask_name("Name the class, and press Enter", "", partial(self._take_new_name, positions))

    def withdraw(self, positions: Integers) -> None:
        self._change("Withdraw an answer", lambda lesson: lesson.without_pixels(positions))

    def show_class_menu(self, class_id: int, place: QPoint) -> None:
        if (lesson := self._session.lesson) is None:
            return
        taught, menu = lesson.class_of(class_id), QMenu(self._panel)
        rename, recolour = partial(self._rename, class_id), partial(self._recolour, class_id)
        menu.addAction("&Rename", lambda: self._panel.ask_name("Name the class, and press Enter", taught.name, rename))
        menu.addAction("Change the &colour…", lambda: dialogs.ask_colour(self._panel.window(), taught.colour, recolour))
        joining = menu.addMenu("&Join with")
        joining.setEnabled(len(lesson.classes) > 1)
        for other in (each for each in lesson.classes if each.id != class_id):
            joining.addAction(
                swatch(other.colour), other.name.replace("&", "&&"), partial(self._join, class_id, other.id)
            )
        menu.addAction("&Drop", partial(self._drop, class_id))
        show_menu(menu, place)

    def _commit_answer(self, lesson: Lesson, positions: Integers, class_id: int) -> None:
        earlier, taught, lost = lesson.answer_at(int(positions[0])), lesson.class_of(class_id), ""
        earlier = earlier if earlier and np.array_equal(earlier.positions, positions) else None
        is_repeated = earlier is not None and earlier.class_id == class_id and not earlier.is_proposed
        lesson = lesson.with_answer(Answer(positions, class_id, is_confirmed=is_repeated))
        if taught.name.endswith("?") and (name := taught.name.rstrip("?")) and not lesson.class_named(name):
            lesson = lesson.relabelled(class_id, name=name)  # it was only a guess until now
        if earlier and earlier.is_proposed and earlier.class_id not in lesson.class_ids:
            # The material is another class, or has nothing left to stand for it. Only a name would keep it.
            name = lesson.class_of(earlier.class_id).name
            if class_id > 0 or is_placeholder(name) or name.endswith("?"):
                lesson, lost = lesson.without_class(earlier.class_id), name
        self._change(f"Answer {lesson.class_of(class_id).name}", lambda _: lesson)
        if lost and class_id < 0:
            self._session.say_with_undo(f"{lost} is no longer a class, since even its purest pixel got none.")

    def _take_new_name(self, positions: Integers, name: str) -> None:
        if (lesson := self._session.lesson) is None:
            return
        earlier = lesson.answer_at(int(positions[0]))
        if known := lesson.class_named(name) or lesson.class_named(f"{name}?") or passing_of(name):
            self._commit_answer(lesson, positions, known.id)
        elif earlier and earlier.is_proposed and len(lesson.positions_of(lesson.class_of(earlier.class_id))) == 1:
            self._commit_answer(with_first_name(lesson, earlier.class_id, name), positions, earlier.class_id)
        elif len(lesson.classes) < MOST_CLASSES:
            new = (lesson := lesson.with_class(name)).classes[-1].id
            self._commit_answer(with_first_name(lesson, new, name), positions, new)
        else:
            self._session.failed.emit(f"Teach takes up to {MOST_CLASSES} classes. Join or drop one to make room.")

    def _rename(self, class_id: int, name: str) -> None:
        namesake = self._session.lesson and self._session.lesson.class_named(name)
        if passing_of(name):
            self._session.failed.emit(f"“{name}” is the answer for a place without a class. Choose another name.")
        elif namesake and namesake.id != class_id:
            self._join(class_id, namesake.id)
        else:
            self._change("Rename the class", lambda lesson: lesson.relabelled(class_id, name=name))

    def _recolour(self, class_id: int, colour: str) -> None:
        self._change("Recolour the class", lambda lesson: lesson.relabelled(class_id, colour=colour))

    def _join(self, class_id: int, into: int) -> None:
        if lesson := self._session.lesson:
            gone, kept = lesson.class_of(class_id).name, lesson.class_of(into).name
            self._change(f"Join {gone} with {kept}", lambda lesson: lesson.joined(class_id, into))
            self._session.say_with_undo(f"{gone} is now part of {kept}.")

    def _drop(self, class_id: int) -> None:
        if lesson := self._session.lesson:
            name = lesson.class_of(class_id).name
            self._change(f"Drop {name}", lambda lesson: lesson.without_class(class_id))
            self._session.say_with_undo(f"{name} was dropped, with its answers.")

    def _change(self, description: str, change: Callable[[Lesson], Lesson]) -> None:
        self._panel.give_up_name()
        if lesson := self._session.lesson:
            self._session.commit(description, self._session.project.with_lesson(change(lesson)))


def show_menu(menu: QMenu, place: QPoint) -> None:
    menu.aboutToHide.connect(menu.deleteLater)
    menu.popup(place)
