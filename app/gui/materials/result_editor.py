"""Applies edits to the current result: they show at once, and its planes follow."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject

from app.engine.lessons import with_edited
from app.engine.runs.endmember_edits import relabelled, remapped, with_edit
from app.engine.work import Work
from app.gui.base.session import Focus, Session
from app.model.endmembers import EndmemberSet
from app.model.result import Origin, Result

HEAD_START_OF_PREVIEWS = 0.06
"""Seconds. Mapping takes every core, and the views' coarse answer should come first."""


class ResultEditor(QObject):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self._runner = session.runner(shows_progress=True)
        self._runner.ended.connect(self._drop_pending)
        self._pending: Result | None = None
        """Edited, and still being mapped. A further edit builds on it."""
        session.changed.connect(self._check_still_wanted)

    @property
    def current(self) -> Result | None:
        """What an edit would apply to: nothing while a run plays or is being replayed."""
        session = self._session
        return self._pending or (None if session.searching or session.passing else session.result)

    @property
    def endmembers(self) -> EndmemberSet | None:
        return self.current.endmembers if self.current else None

    @property
    def can_add(self) -> bool:
        session = self._session
        return self.current is not None or not (session.scene is None or session.searching or session.passing)

    def change(self, description: str, change: Callable[[EndmemberSet], EndmemberSet]) -> None:
        """Where there are no endmembers yet, this starts a result of the analyst's own."""
        scene, result = self._session.scene, self.current
        if scene is None or not self.can_add:
            return
        if result is None or result.endmembers is None:
            title = self._session.project.unused_title("Own materials", scene.id)
            result = Result(title=title, scene_id=scene.id, origin=Origin("unmix", {"unmixing": "auto"}))
        endmembers = change(result.endmembers or EndmemberSet(()))
        self.remap(description, replace(with_edit(result, description), endmembers=endmembers))

    def relabel(self, description: str, member_id: int, **changes: Any) -> None:
        self.reword(description, lambda result: relabelled(result, member_id, **changes))

    def reword(self, description: str, change: Callable[[Result], Result]) -> None:
        """For a change that leaves every number as it is."""
        if self._pending:
            self.remap(description, change(self._pending))
        elif self.current:
            self._commit(description, change(self.current))

    def remap(self, description: str, edited: Result, *, continues: bool = False) -> None:
        scene = self._session.scene
        assert scene is not None
        self._pending = edited
        self._session.show_passing(edited.endmembers)

        def work() -> Work[Result]:
            time.sleep(HEAD_START_OF_PREVIEWS)
            return remapped(edited, scene)

        self._runner.start(work, lambda result: self._commit(description, result, continues))

    def _commit(self, description: str, result: Result, continues: bool = False) -> None:
        session, self._pending = self._session, None
        project, result = with_edited(session.project, result)
        session.commit(
            description, project, Focus(result.scene_id, result.id, session.focus.layer), continues=continues
        )

    def _check_still_wanted(self) -> None:
        if self._pending and self._session.passing is not self._pending.endmembers:
            self._runner.cancel()
            self._pending = None

    def _drop_pending(self) -> None:
        """The mapping failed or was cancelled, so the views go back to the result."""
        pending, self._pending = self._pending, None
        if pending and self._session.passing is pending.endmembers:
            self._session.show_passing(None)
