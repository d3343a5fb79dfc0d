"""Decides whether a run takes the place of the last one's result."""

import re
from dataclasses import replace
from weakref import WeakSet

import numpy as np
from PySide6.QtCore import QObject
from PySide6.QtWidgets import QCheckBox

from app.gui.base.session import Session
from app.model.district_tables import measures
from app.model.result import Result
from app.model.validations import checks_of, class_map_of
from widgets.parts.controls import tooltip

KEEP = "Running again replaces the selected result, unless this is ticked. Undo brings it back."
HOLDS_WORK = "You have worked on this result, or saved it earlier, so it is kept."


class Keeping(QObject):
    """Only a result that is still just as its run left it can be replaced. Any edit makes another object of it."""

    def __init__(self, session: Session, box: QCheckBox) -> None:
        super().__init__(session)
        self._session, self._box = session, box
        self._as_run: WeakSet[Result] = WeakSet()
        self._kept: set[str] = set()
        session.ran.connect(self._note_run)
        session.changed.connect(self._refresh)
        box.clicked.connect(self._keep)

    def is_replaced(self, earlier: Result, new: Result) -> bool:
        return _question_of(earlier) == _question_of(new) and not (
            earlier.id in self._kept or self._holds_work(earlier)
        )

    def in_place_of(self, earlier: Result | None, new: Result) -> Result | None:
        """Give a run the id and title of an earlier comparison, if it is of the same dates.

        Any map of change must be the same too, since the checks of that map pass to it.
        """
        if earlier is None or earlier.id in self._kept:
            return None
        before, now = ((each.scene_id, each.origin.tool, _dates_of(each)) for each in (earlier, new))
        old_map, new_map = (planes.data if (planes := class_map_of(each)) else () for each in (earlier, new))
        is_same = before == now and np.array_equal(old_map, new_map)
        return replace(new, id=earlier.id, title=earlier.title) if is_same else None

    def _note_run(self, result: Result) -> None:
        self._as_run.add(result)
        self._refresh()

    def _holds_work(self, result: Result) -> bool:
        beside = self._session.project.results_of(result.scene_id)
        has_dependants = checks_of(result, beside) or any(measures(each, result) for each in beside)
        return result not in self._as_run or bool(has_dependants)

    def _keep(self, is_kept: bool) -> None:
        if result := self._session.result:
            (self._kept.add if is_kept else self._kept.discard)(result.id)

    def _refresh(self) -> None:
        if result := self._session.result:
            holds_work = self._holds_work(result)
            self._box.setChecked(holds_work or result.id in self._kept)
            self._box.setEnabled(not holds_work)
            self._box.setToolTip(tooltip(HOLDS_WORK if holds_work else KEEP))


def _dates_of(result: Result) -> list[str]:
    return [each.source.with_its_part for each in result.other_scenes]


def _question_of(result: Result) -> object:
    """Give what a result is about. Another target, index or file of districts is another question, not another try."""
    inputs = {name: source.location for name, source in result.origin.inputs.items()}
    layers = [each.names[:1] for each in result.planes[:1] if not result.endmembers]
    return result.scene_id, re.sub(r" \(\d+\)$", "", result.title), inputs, layers, result.figures.get("material")
