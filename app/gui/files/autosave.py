"""Keeps a copy of unsaved work, and offers it back after a crash."""

import logging
import time
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer
from PySide6.QtWidgets import QWidget

from app.formats.paths import PROJECT_SUFFIX
from app.formats.projects.writer import save_project
from app.gui.base import dialogs
from app.gui.base.output_places import autosave_folder
from app.gui.base.session import Session
from app.gui.files.projects import ProjectController
from app.model.ids_and_names import new_id

log = logging.getLogger(__name__)
DELAY_MS = 10_000
REST_PER_WRITE = 20


class AutosaveController(QObject):
    """Each window has a file of its own, and holds a lock beside it. A file whose lock is free was left by a crash."""

    def __init__(self, session: Session, window: QWidget, projects: ProjectController) -> None:
        super().__init__(session)
        self._session, self._window, self._projects = session, window, projects
        self._runner = session.runner()
        self.path = autosave_folder() / f"{new_id()}{PROJECT_SUFFIX}"
        self._lock = _lock_for(self.path)
        self._written: object = None
        self.timer = QTimer(self, interval=DELAY_MS, singleShot=True)
        self.timer.timeout.connect(self.write_now)
        session.changed.connect(self._schedule)

    def offer_recovery(self) -> None:
        left = sorted(self.path.parent.glob(f"*{PROJECT_SUFFIX}"), key=lambda path: path.stat().st_mtime, reverse=True)
        for path in left:
            lock = _lock_for(path)
            if path != self.path and lock.tryLock(0):
                lock.unlock()
                when = datetime.fromtimestamp(path.stat().st_mtime).strftime("%d %B at %H:%M")
                answers = {
                    "Recover": partial(self._projects.recover, str(path), partial(self._adopt, path)),
                    "Discard": partial(path.unlink, missing_ok=True),
                }
                question = f"Endmix did not close properly. Work that was not saved on {when} can be recovered."
                dialogs.ask(self._window, "Recover work", question, answers)
                return

    def finish(self) -> None:
        """The window is closing as it should, so its copy is no longer wanted."""
        self.timer.stop()
        self._runner.close()
        with suppress(OSError):
            self.path.unlink(missing_ok=True)
        self._lock.unlock()

    def _hold_lock(self) -> None:
        with suppress(OSError):
            self.path.parent.mkdir(parents=True, exist_ok=True)
        if not self._lock.isLocked():
            self._lock.tryLock(0)

    def _adopt(self, recovered: Path) -> None:
        self._hold_lock()
        recovered.replace(self.path)
        self._written = self._session.project

    def _schedule(self) -> None:
        wanted = self._session.project if self._projects.unsaved else None
        if wanted is not self._written and not self.timer.isActive():
            self.timer.start()

    def write_now(self) -> None:
        project, view = self._session.project, self._session.view_state()
        self._written = project if self._projects.unsaved else None
        self._hold_lock()
        job = (
            partial(save_project, self.path, project, view)
            if self._written
            else partial(self.path.unlink, missing_ok=True)
        )
        self._runner.start(job, partial(self._rest, time.monotonic()), on_error=self._warn, interrupt=False)

    def _rest(self, began: float, _: object) -> None:
        """A project of gigabytes is copied less often."""
        self.timer.setInterval(max(DELAY_MS, round((time.monotonic() - began) * 1000 * REST_PER_WRITE)))

    def _warn(self, error: Exception) -> None:
        log.warning("Autosave failed", exc_info=error)
        self._session.failed.emit(f"Your work could not be autosaved, so save it soon. {error}")


def _lock_for(path: Path) -> QLockFile:
    lock = QLockFile(f"{path}.lock")
    lock.setStaleLockTime(0)  # stale only when its process has gone, however old it is
    return lock
