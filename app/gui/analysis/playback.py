"""Paces a run's frames, so that even one that took half a second can be watched."""

import time

from PySide6.QtCore import QObject, QTimer, Signal

from algorithms.interruption import right_of_way
from app.engine.work import Frame

TICK_MS = 50
SHOW_SECONDS = 4.0
MOST_SECONDS_BEHIND = 0.6
SLOWEST_BEATS_PER_SECOND = 25
BEATS_ON_PRUNING = 5
"""A frame lasts one beat, but one in which the count changes lasts longer: that is what there is to see."""


class Playback(QObject):
    moved = Signal()
    caught_up = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.frames: list[Frame] = []
        self.position = -1
        self._beats: list[int] = []
        self._credit = self._played = self._last_tick = 0.0
        self._timer = QTimer(self, interval=TICK_MS)
        self._timer.timeout.connect(self._tick)

    @property
    def frame(self) -> Frame | None:
        return self.frames[self.position] if self.position >= 0 else None

    @property
    def at_end(self) -> bool:
        return self.position == len(self.frames) - 1

    def clear(self) -> None:
        self.pause()
        self.frames, self._beats, self.position = [], [], -1
        self._credit = self._played = 0.0

    def extend(self, frames: list[Frame]) -> None:
        for frame in frames:
            same_count = self.frames and self.frames[-1].endmembers.variant_counts == frame.endmembers.variant_counts
            self._beats.append(1 if same_count else BEATS_ON_PRUNING)
            self.frames.append(frame)

    def play(self) -> None:
        self._last_tick = time.monotonic()
        self._timer.start()

    def pause(self) -> None:
        self._timer.stop()

    def go_to(self, position: int) -> None:
        self.position = min(position, len(self.frames) - 1)
        self.moved.emit()

    def _tick(self) -> None:
        now = time.monotonic()
        elapsed, self._last_tick = now - self._last_tick, now
        if self.at_end:
            self._credit = 0
            self.caught_up.emit()
            return
        time_left = max(SHOW_SECONDS - self._played, MOST_SECONDS_BEHIND)
        self._played += elapsed
        self._credit += elapsed * max(sum(self._beats[self.position + 1 :]) / time_left, SLOWEST_BEATS_PER_SECOND)
        position = self.position
        while position + 1 < len(self.frames) and (position < 0 or self._credit >= self._beats[position]):
            self._credit -= self._beats[position] if position >= 0 else 0
            position += 1
        if position != self.position:
            with right_of_way():
                self.go_to(position)
