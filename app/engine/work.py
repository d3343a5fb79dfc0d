"""Long work is a generator: it yields news, returns its answer, and stops when it is no longer asked."""

import time
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from typing import TypeVar

from algorithms.interruption import outcome_of
from algorithms.parallel import parallel_map
from app.model.endmembers import EndmemberSet
from app.model.result import Planes

Answer = TypeVar("Answer")
News = TypeVar("News")


@dataclass(frozen=True)
class Progress:
    stage: str
    done: float | None = None
    """From 0 to 1 within the stage, where that can be known."""


@dataclass(frozen=True)
class Departure:
    """A candidate that was pruned."""

    id: int
    name: str
    colour: str
    reason: str


@dataclass(frozen=True, eq=False)
class Frame:
    """One moment of a search, for the live views."""

    stage: str
    iteration: int
    endmembers: EndmemberSet
    measures: Mapping[str, float] = field(default_factory=dict)
    """Numbers to plot against the iteration, by label."""
    planes: Planes | None = None
    """A map that is building up, for a method that has no endmembers to show."""
    departures: tuple[Departure, ...] = ()
    """Since the frame before."""


Update = Progress | Frame
Work = Generator[Update, None, Answer]


def complete(work: Work[Answer], on_update: Callable[[Update], None] = lambda update: None) -> Answer:
    return outcome_of(work, on_update)


def timed(work: Work[Answer]) -> Work[tuple[Answer, float]]:
    """Also returns the seconds that it took, not counting any pauses."""
    seconds = 0.0
    with closing(work):
        while True:
            start = time.perf_counter()
            try:
                update = next(work)
            except StopIteration as finished:
                return finished.value, seconds + time.perf_counter() - start
            seconds += time.perf_counter() - start
            yield update


def by_tiles(stage: str, work: Callable[[slice], Answer], tiles: Sequence[slice]) -> Work[list[Answer]]:
    """Applies `work` to each tile in the pool, with news of how far it has got."""
    answers = []
    for answer in parallel_map(work, tiles):
        answers.append(answer)
        yield Progress(stage, len(answers) / len(tiles))
    return answers


def retold(work: Generator[News, None, Answer], retell: Callable[[News], Update]) -> Work[Answer]:
    with closing(work):
        while True:
            try:
                update = next(work)
            except StopIteration as finished:
                return finished.value
            yield retell(update)


def without_picture(update: Update) -> Progress:
    return update if isinstance(update, Progress) else Progress(update.stage)
