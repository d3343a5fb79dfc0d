"""Long work is a generator: it yields news, returns its answer, and stops when it is no longer asked."""

from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from app.model.endmembers import EndmemberSet

Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Progress:
    stage: str
    done: float | None = None
    """From 0 to 1 within the stage, where that can be known."""


@dataclass(frozen=True, eq=False)
class Frame:
    """One moment of a search, for the live views."""

    stage: str
    iteration: int
    endmembers: EndmemberSet
    measures: Mapping[str, float] = field(default_factory=dict)
    """Numbers to plot against the iteration, by label."""


Update = Progress | Frame
Work = Generator[Update, None, Answer]


def complete(work: Work[Answer], on_update: Callable[[Update], None] = lambda update: None) -> Answer:
    try:
        while True:
            on_update(next(work))
    except StopIteration as finished:
        return finished.value
    finally:
        work.close()
