"""Decides whether a run takes the place of the last one's result."""

import re
from typing import Any

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QCheckBox

from app.gui.base.session import Session
from app.model.result import Result
from app.model.validations import checks_of
from widgets.parts.controls import tooltip

KEEP = "Running again replaces the selected result, unless this is ticked. Undo brings it back."
HOLDS_WORK = "It holds your edits, answers or checks, so it is kept."


class Keeping(QObject):
    def __init__(self, session: Session, box: QCheckBox) -> None:
        super().__init__(session)
        self._session, self._box = session, box
        self._kept: set[str] = set()
        session.viewers["kept"] = self
        session.changed.connect(self._refresh)
        box.clicked.connect(self._keep)

    def view_state(self) -> dict[str, Any]:
        return {"results": sorted(each.id for each in self._session.project.results if each.id in self._kept)}

    def restore_view(self, state: dict[str, Any]) -> None:
        self._kept = set(map(str, state["results"]))
        self._refresh()

    def is_replaced(self, earlier: Result, new: Result) -> bool:
        """A result with another title, such as a map of another absorption, answers another question."""
        is_alike = (re.sub(r" \(\d+\)$", "", earlier.title), earlier.scene_id) == (new.title, new.scene_id)
        return is_alike and not (earlier.id in self._kept or self._holds_work(earlier))

    def _holds_work(self, result: Result) -> bool:
        project = self._session.project
        checks = checks_of(result, project.results_of(result.scene_id))
        return bool(result.origin.edits or checks or project.lesson_behind(result.id))

    def _keep(self, is_kept: bool) -> None:
        if result := self._session.result:
            (self._kept.add if is_kept else self._kept.discard)(result.id)

    def _refresh(self) -> None:
        if result := self._session.result:
            holds_work = self._holds_work(result)
            self._box.setChecked(holds_work or result.id in self._kept)
            self._box.setEnabled(not holds_work)
            self._box.setToolTip(tooltip(HOLDS_WORK if holds_work else KEEP))
