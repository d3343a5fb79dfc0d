"""Catches the errors that nothing expected, logs them, and tells the analyst."""

import logging
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal, Slot

from algorithms.errors import InputError, explained
from app import __version__
from app.gui.base import dialogs
from app.gui.base.output_places import autosave_folder
from app.gui.shell.main_window import MainWindow

log = logging.getLogger("app")
QUIET_SECONDS = 2.0
"""An error in painting would otherwise be set off again by its own banner."""


class _Relay(logging.Handler):
    def __init__(self, tell: Callable[[BaseException], object]) -> None:
        super().__init__(logging.ERROR)
        self._tell = tell

    def emit(self, record: logging.LogRecord) -> None:
        if record.exc_info and record.exc_info[1]:
            self._tell(record.exc_info[1])


class UnexpectedErrors(QObject):
    _happened = Signal(object)

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window, self._quiet_until = window, 0.0
        self.path: Path = autosave_folder().parent / "endmix.log"
        self._handlers: list[logging.Handler] = [_Relay(self._happened.emit)]
        with suppress(OSError):
            self.path.parent.mkdir(parents=True, exist_ok=True)
            file = RotatingFileHandler(self.path, maxBytes=2**20, backupCount=1, encoding="utf-8", delay=True)
            file.setFormatter(logging.Formatter(f"%(asctime)s Endmix {__version__} %(levelname)s %(message)s"))
            self._handlers += [file, logging.StreamHandler()]
        for handler in self._handlers:
            log.addHandler(handler)
        self._happened.connect(self._show, Qt.ConnectionType.QueuedConnection)
        self._hooks = sys.excepthook, threading.excepthook
        sys.excepthook = self._caught
        threading.excepthook = lambda facts: self._caught(facts.exc_type, facts.exc_value or facts.exc_type(), None)
        window.closed.connect(self._stand_down)

    def _caught(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        log.error("Unexpected error", exc_info=error)

    @Slot(object)
    def _show(self, error: BaseException) -> None:
        if time.monotonic() < self._quiet_until:
            return
        self._quiet_until = time.monotonic() + QUIET_SECONDS
        if workbench := self._window.built_workbench:
            workbench.autosave.write_now()
        text = explained(error) + ". Your project is still open, and you can go on." * (
            not isinstance(error, InputError | MemoryError)
        )
        self._window.views.banner.say(text, error=True, offer=("Show the log", partial(dialogs.reveal, self.path)))

    def _stand_down(self) -> None:
        sys.excepthook, threading.excepthook = self._hooks
        for handler in self._handlers:
            log.removeHandler(handler)
            handler.close()
