"""Lets a generator stay answerable, and be cancelled, through a step that takes long."""

import threading
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

Filler = TypeVar("Filler")
Output = TypeVar("Output")

SECONDS_BETWEEN_YIELDS = 0.01
LONGEST_GIVING_WAY = 0.04
_thread = threading.local()

_clear_road = threading.Event()
_clear_road.set()


class Abandoned(Exception):
    """Ends, at a stop point, work that nobody wants any more."""


def stop_point() -> None:
    """Where a step run by `patiently` ends if its generator has been closed, and where any work gives way."""
    if not _clear_road.is_set() and threading.current_thread() is not threading.main_thread():
        _clear_road.wait(LONGEST_GIVING_WAY)
    if getattr(_thread, "abandoned", None) and _thread.abandoned.is_set():
        raise Abandoned


@contextmanager
def right_of_way() -> Iterator[None]:
    """For the main thread: meanwhile, other threads wait at their stop points and leave it the interpreter."""
    outermost = _clear_road.is_set()
    _clear_road.clear()
    try:
        yield
    finally:
        if outermost:
            _clear_road.set()


@contextmanager
def abandoned_when(event: threading.Event) -> Iterator[None]:
    """Meanwhile, this thread's work ends at its next stop point once the event is set."""
    _thread.abandoned = event
    try:
        yield
    finally:
        _thread.abandoned = None


def outcome_of(steps: Generator[Filler, None, Output], watch: Callable[[Filler], object] = lambda step: None) -> Output:
    """Run a generator to its end, and return what it returns. `watch` sees all that it yields."""
    try:
        while True:
            watch(next(steps))
    except StopIteration as finished:
        return finished.value
    finally:
        steps.close()


def patiently(step: Callable[[], Output], filler: Filler) -> Generator[Filler, None, Output]:
    """Runs `step` on a thread of its own, yielding `filler` meanwhile, and returns its output."""
    abandoned = threading.Event()
    with ThreadPoolExecutor(1, initializer=lambda: setattr(_thread, "abandoned", abandoned)) as helper:
        future = helper.submit(step)
        try:
            while wait([future], SECONDS_BETWEEN_YIELDS).not_done:
                yield filler
            return future.result()
        finally:
            abandoned.set()
