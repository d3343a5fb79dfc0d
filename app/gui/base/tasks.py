"""Runs slow work away from the GUI thread."""

import logging
import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Qt, QTimer, Signal, Slot

from algorithms.errors import InputError, explained
from algorithms.interruption import right_of_way, stop_point
from app.engine.work import Frame, Update, complete
from app.formats.pointers import OutsideFolderError, noting_folders_wanted

log = logging.getLogger(__name__)
NEWS_INTERVAL_MS = 30
WORKER_NICENESS = 5


class _Cancelled(Exception):
    pass


@dataclass(eq=False)
class _Job:
    begin: Callable[[], Any]
    on_answer: Callable[[Any], object]
    on_error: Callable[[Exception], object] | None
    cancelled: bool = False
    frames_allowed: int | None = None
    """While paused, how many more frames it may make."""
    gate: threading.Condition = field(default_factory=threading.Condition)
    news: deque[Update] = field(default_factory=deque)
    answer: Any = None
    error: Exception | None = None
    refusals: list[OutsideFolderError] = field(default_factory=list)
    """Of folders that the analyst has yet to be asked about."""

    def run(self) -> None:
        try:
            stop_point()
            with noting_folders_wanted(self.refusals):
                answer = self.begin()
                self.answer = complete(answer, self._report) if isinstance(answer, Generator) else answer
        except _Cancelled:
            pass
        except OutsideFolderError as error:
            self.refusals.insert(0, error)
            self.error = InputError(f"{error.problem} It is not read until you allow that folder.")
        except Exception as error:
            self.error = error

    def _report(self, update: Update) -> None:
        self.news.append(update)
        stop_point()
        with self.gate:
            if self.frames_allowed and isinstance(update, Frame):
                self.frames_allowed -= 1
            self.gate.wait_for(lambda: self.cancelled or self.frames_allowed != 0)
        if self.cancelled:
            raise _Cancelled


class Runner(QObject):
    """One job at a time, with at most one waiting: a newer job replaces it. All callbacks run on the GUI thread."""

    news = Signal(list)
    """The updates since the last news."""
    failed = Signal(str)
    ended = Signal()
    """Nothing is left to do, for whatever reason."""
    folder_wanted = Signal(object, object)
    """A job's refusals, and what to call with whether the analyst allows their folder. It is then run again."""
    _finished = Signal()

    def __init__(self, parent: QObject, *, is_urgent: bool = False) -> None:
        """An urgent runner's short jobs keep the window's own priority, ahead of other workers."""
        super().__init__(parent)
        self._is_urgent = is_urgent
        self._job: _Job | None = None
        self._waiting: _Job | None = None
        self._thread: threading.Thread | None = None
        self._timer = QTimer(self, interval=NEWS_INTERVAL_MS)
        self._timer.timeout.connect(self._pass_on_news)
        self._finished.connect(self._finish, Qt.ConnectionType.QueuedConnection)
        self._closed = False
        self.is_asking = False
        """Whether a job waits for the answer to `folder_wanted`."""

    @property
    def busy(self) -> bool:
        return self._job is not None and not self.is_asking

    def start(
        self,
        begin: Callable[[], Any],
        on_answer: Callable[[Any], object],
        *,
        on_error: Callable[[Exception], object] | None = None,
        interrupt: bool = True,
    ) -> None:
        """Calls `begin` on a worker; if it returns `Work`, that is run too.

        Without `interrupt` the job under way still delivers, so that a dragged slider keeps drawing.
        """
        if interrupt:
            self.cancel()
        if not self._closed:
            self._waiting = _Job(begin, on_answer, on_error)
            self._start_waiting()

    def cancel(self) -> None:
        self._waiting = None
        if self._job:
            with self._job.gate:
                self._job.cancelled = True
                self._job.gate.notify()
            self._take_answer(self._job, False)

    def allow(self, frames: int | None) -> None:
        """Lets the newest job make that many more frames and then wait, or with None run freely."""
        if job := self._waiting or self._job:
            with job.gate:
                job.frames_allowed = frames
                job.gate.notify()

    def close(self) -> None:
        self._closed = True
        self.cancel()
        self._timer.stop()
        if self._thread:
            self._thread.join()

    def report(self, error: Exception) -> None:
        self.failed.emit(explained(error))
        if not isinstance(error, InputError | MemoryError):
            log.error("Unexpected error", exc_info=error)

    def _start_waiting(self) -> None:
        if self._job is None and self._waiting is not None:
            self._job, self._waiting = self._waiting, None
            self._thread = threading.Thread(target=self._work, args=(self._job,), name="endmix-task")
            self._thread.start()
            self._timer.start()

    def _work(self, job: _Job) -> None:
        if sys.platform == "linux" and not self._is_urgent:
            # There it lowers this thread and those it starts, so that drawing never waits for a core.
            os.nice(WORKER_NICENESS)
        job.run()
        self._finished.emit()

    def _pass_on_news(self) -> None:
        if self._job and self._job.news and not self._job.cancelled:
            self.news.emit([self._job.news.popleft() for _ in range(len(self._job.news))])

    def _take_answer(self, job: _Job, is_allowed: bool) -> None:
        if job is self._job and self.is_asking:
            self.is_asking, job.refusals = False, []
            if is_allowed:
                job.cancelled = True
                self._waiting = self._waiting or _Job(job.begin, job.on_answer, job.on_error, False, job.frames_allowed)
            self._finished.emit()

    @Slot()
    def _finish(self) -> None:
        assert self._job is not None and self._thread is not None
        self._thread.join()
        self._pass_on_news()
        self._timer.stop()
        if self._job.refusals and not self._job.cancelled:
            self.is_asking = True
            self.folder_wanted.emit(self._job.refusals, partial(self._take_answer, self._job))
            return
        job, self._job = self._job, None
        try:
            if job.cancelled:
                pass
            elif job.error is None:
                with right_of_way():
                    job.on_answer(job.answer)
            else:
                (job.on_error or self.report)(job.error)
        finally:
            self._start_waiting()
            if not self.busy:
                self.ended.emit()
