"""What the analyst has taught Endmix about one scene: its classes, and every answer in the order given."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from algorithms.arrays import Integers
from app.model.classes import folded
from app.model.colours import unused_colour
from app.model.ids_and_names import new_id
from app.model.roi import Grid, Pixels, Roi


@dataclass(frozen=True)
class TaughtClass:
    id: int
    name: str
    colour: str


MIXED, UNSURE = TaughtClass(-1, "(mixed)", "#ffffff"), TaughtClass(-2, "(can't tell)", "#404040")
"""The answers that give no class. They steer the questions, and leave the map as it is."""
MOST_CLASSES = 20
WORDS_FOR_UNSURE = ("cant tell", "cannot tell", "unsure", "not sure", "dont know", "?")


def passing_of(name: str) -> TaughtClass | None:
    """Tell which answer without a class a label stands for, if any. Plain "mixed" may be a class of forest."""
    words = re.sub("['’]", "", name.strip().casefold())
    return MIXED if words == MIXED.name else UNSURE if words.strip("()") in WORDS_FOR_UNSURE else None


def with_a_class(labels: Iterable[Roi]) -> tuple[Roi, ...]:
    """Leave out the labels that give no class."""
    return tuple(roi for roi in labels if not passing_of(roi.name))


@dataclass(frozen=True, eq=False)
class Answer:
    positions: Integers
    """row × cols + col of one pixel, or of each of a painted patch, in rising order."""
    class_id: int
    is_proposed: bool = False
    """Whether Endmix took it from a result, and has yet to ask about it."""
    is_confirmed: bool = False
    """Whether the analyst has given it twice, and so need not be told that it contradicts the rest."""


@dataclass(frozen=True, eq=False)
class Lesson:
    """No pixel lies in two answers. A change gives it a new `revision`."""

    scene_id: str
    grid: Grid
    classes: tuple[TaughtClass, ...] = ()
    answers: tuple[Answer, ...] = ()
    result_id: str = field(default_factory=new_id)
    """That of its map, which the project lacks until two classes have examples."""
    revision: str = field(default_factory=new_id)
    mapped_revision: str = ""
    id: str = field(default_factory=new_id)

    @property
    def is_mapped(self) -> bool:
        """Whether its result has caught up with it."""
        return self.revision == self.mapped_revision

    @cached_property
    def given(self) -> tuple[Answer, ...]:
        """The analyst's own answers."""
        return tuple(answer for answer in self.answers if not answer.is_proposed)

    @cached_property
    def positions(self) -> Integers:
        """Of every answer's pixels, answer by answer."""
        return np.concatenate([np.empty(0, np.intp), *(answer.positions for answer in self.answers)])

    @cached_property
    def class_ids(self) -> Integers:
        """Of each of `positions`."""
        return np.repeat(np.array([each.class_id for each in self.answers], int), self._sizes)

    @cached_property
    def _sizes(self) -> Integers:
        return np.array([len(each.positions) for each in self.answers], int)

    def class_of(self, class_id: int) -> TaughtClass:
        return next(each for each in (*self.classes, MIXED, UNSURE) if each.id == class_id)

    def class_named(self, name: str) -> TaughtClass | None:
        return next((each for each in self.classes if folded(each.name) == folded(name)), None)

    def answer_at(self, position: int) -> Answer | None:
        places = np.flatnonzero(self.positions == position)
        return self.answers[int(self._sizes.cumsum().searchsorted(places[0], "right"))] if len(places) else None

    def positions_of(self, taught: TaughtClass) -> Integers:
        return np.sort(self.positions[self.class_ids == taught.id])

    def as_labels(self) -> tuple[Roi, ...]:
        """An ROI for each class that has pixels, and for each kind of answer that gives none."""
        labels = []
        for each in (*self.classes, MIXED, UNSURE):
            if len(positions := self.positions_of(each)):
                pixels = Pixels.at(positions, self.grid[1])
                labels.append(Roi(each.name, each.colour, self.scene_id, self.grid, (("add", pixels),)))
        return tuple(labels)

    def with_class(self, name: str, colour: str = "") -> "Lesson":
        """Add a class, which comes last."""
        number = max((each.id for each in self.classes), default=0) + 1
        colour = colour or unused_colour([each.colour for each in self.classes])
        return self._changed((*self.classes, TaughtClass(number, name, colour)), self.answers)

    def with_answer(self, answer: Answer) -> "Lesson":
        """Add an answer, which takes its pixels from any earlier one."""
        return self._changed(self.classes, (*self.without_pixels(answer.positions).answers, answer))

    def without_pixels(self, positions: Integers) -> "Lesson":
        is_kept = ~np.isin(self.positions, positions)
        if is_kept.all():
            return self._changed(self.classes, self.answers)
        by_answer = np.split(is_kept, self._sizes.cumsum())
        answers = (
            answer if kept.all() else replace(answer, positions=answer.positions[kept])
            for answer, kept in zip(self.answers, by_answer, strict=False)
            if kept.any()
        )
        return self._changed(self.classes, tuple(answers))

    def relabelled(self, class_id: int, **changes: Any) -> "Lesson":
        """Give a class a new name or colour."""
        classes = (replace(each, **changes) if each.id == class_id else each for each in self.classes)
        return self._changed(tuple(classes), self.answers)

    def joined(self, class_id: int, into: int) -> "Lesson":
        """Give all of one class's answers to another, and drop it."""
        answers = (replace(each, class_id=into) if each.class_id == class_id else each for each in self.answers)
        return self._changed(self.classes, tuple(answers)).without_class(class_id)

    def without_class(self, class_id: int) -> "Lesson":
        classes = [each for each in self.classes if each.id != class_id]
        return self._changed(classes, [each for each in self.answers if each.class_id != class_id])

    def _changed(self, classes: Sequence[TaughtClass], answers: Sequence[Answer]) -> "Lesson":
        return replace(self, classes=tuple(classes), answers=tuple(answers), revision=new_id())
