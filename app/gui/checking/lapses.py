"""Tells the analyst when an edit has parted a map from its check."""

from PySide6.QtCore import QObject

from app.gui.base.session import Session
from app.model.result import Result
from app.model.validations import samples_of, with_its_checks


class Lapses(QObject):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self._before: Result | None = None
        session.result_changed.connect(self._compare)

    def _compare(self) -> None:
        session, before, self._before = self._session, self._before, self._session.result
        if not (before and session.result and session.result.id == before.id and session.history.done):
            return
        results = session.project.results_of(before.scene_id)
        for check in samples_of(before, results):
            if with_its_checks(check, results)[0] is check:
                session.say_with_undo(
                    f"The map has changed, so {check.title} no longer holds for it. It stays in Layers."
                )
