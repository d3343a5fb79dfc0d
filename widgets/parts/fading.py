"""Lets what has left a view linger. All views use the same time, so that one candidate fades in them together."""

import time
from collections.abc import Callable, Collection, Hashable, Mapping
from typing import Generic, TypeVar

from PySide6.QtCore import QObject, QTimer

FADE_SECONDS, TICK_MS = 0.6, 33
Item = TypeVar("Item")


class Fading(Generic[Item]):
    def __init__(self, owner: QObject, redraw: Callable[[], object]) -> None:
        self._gone: dict[Hashable, tuple[Item, float]] = {}
        self._redraw = redraw
        self._timer = QTimer(owner, interval=TICK_MS)
        self._timer.timeout.connect(self._tick)

    @property
    def items(self) -> list[tuple[Item, float]]:
        """Each with its opacity."""
        now = time.monotonic()
        return [(item, max(1 - (now - since) / FADE_SECONDS, 0)) for item, since in self._gone.values()]

    def follow(self, before: Mapping[Hashable, Item], departed: Collection[Hashable]) -> None:
        """Those that were on show `before` and have `departed` begin to fade."""
        leaving = {key: (item, time.monotonic()) for key, item in before.items() if key in departed}
        self._gone = {key: each for key, each in (leaving | self._gone).items() if key in departed}
        if self._gone:
            self._timer.start()

    def _tick(self) -> None:
        self._gone = {key: each for key, each in self._gone.items() if time.monotonic() - each[1] < FADE_SECONDS}
        if not self._gone:
            self._timer.stop()
        self._redraw()
