"""Shows every answer, and the place in question, on the image and in the scatter."""

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QObject

from algorithms.polygons import outline_of
from app.gui.base.session import Session
from app.gui.scatter import ScatterController
from app.gui.teaching.following import Follower
from app.model.colours import SELECTION_COLOUR
from app.model.lesson import MIXED, UNSURE, Answer
from app.model.roi import Pixels
from widgets.parts.image.image_canvas import ImageCanvas
from widgets.parts.image.roi_overlay import Area
from widgets.parts.plots.answer_marks import Kind, Mark

MOST_OF_A_PATCH, MOST_SEGMENTS = 12, 3000
"""Pixels of a painted patch that are marked in the scatter, and the longest outline that is drawn."""
Drawn = tuple[list[tuple[int, Mark]], Area | None]
"""Some of an answer's positions with their marks on the image, and its patch if it was painted."""


class Look(NamedTuple):
    answer: Answer
    colour: str
    is_contradicted: bool
    cols: int


class AnswerMarking(QObject):
    def __init__(self, session: Session, follower: Follower, canvas: ImageCanvas, scatter: ScatterController) -> None:
        super().__init__(session)
        self._session, self._follower, self._canvas, self._scatter = session, follower, canvas, scatter
        self._marked: list[tuple[int, Mark]] = []
        """Each position with its mark on the image."""
        self._drawn: dict[Look, Drawn] = {}
        follower.moved.connect(self._mark_image)
        scatter.drawn.connect(self._mark_scatter)

    def _mark_image(self) -> None:
        followed, looks, asked = self._follower.followed, list[Look](), list[tuple[int, Mark]]()
        if followed:
            lesson, doubted = followed.lesson, set(map(followed.lesson.answer_at, followed.contradicted))
            colours = {each.id: each.colour for each in (*lesson.classes, MIXED, UNSURE)}
            looks = [Look(each, colours[each.class_id], each in doubted, lesson.grid[1]) for each in lesson.answers]
            if question := followed.question:
                asked = [_mark(question.position, lesson.grid[1], SELECTION_COLOUR, "question")]
        self._drawn = {look: self._drawn.get(look) or _drawn(look) for look in looks}
        self._marked = [*(each for marks, _ in self._drawn.values() for each in marks), *asked]
        single = [marks[0][1] for marks, area in self._drawn.values() if area is None]
        self._canvas.answers.show_marks([*single, *(mark for _, mark in asked)])
        self._canvas.painted.set_areas([area for _, area in self._drawn.values() if area], np.empty((0, 2)))
        self._mark_scatter()

    def _mark_scatter(self) -> None:
        """A large scene's cloud lacks most pixels. Their examples show there once they have been mapped."""
        cloud, plane, marks = self._scatter.axes.cloud, self._scatter.plane, []
        is_drawn = cloud and cloud.scene is self._session.scene and plane.shape[1] == len(cloud.labels)
        if self._marked and cloud and is_drawn and len(cloud.positions):
            positions = np.array([position for position, _ in self._marked])
            places = np.searchsorted(cloud.positions, positions).clip(max=len(cloud.positions) - 1)
            points, are_there = (plane @ cloud.points[:, places]).T.tolist(), cloud.positions[places] == positions
            found = zip(self._marked, points, are_there.tolist(), strict=True)
            marks = [Mark(x, y, mark.colour, mark.kind) for (_, mark), (x, y), is_there in found if is_there]
        self._scatter.view.answers.show_marks(marks)


def _drawn(look: Look) -> Drawn:
    answer, size = look.answer, len(look.answer.positions)
    kind: Kind = "proposed" if answer.is_proposed else "passed" if answer.class_id < 0 else "answer"
    some = answer.positions[:: size // MOST_OF_A_PATCH + 1].tolist()
    marks = [_mark(each, look.cols, look.colour, "contradicted" if look.is_contradicted else kind) for each in some]
    if size == 1:
        return marks, None
    pixels = Pixels.at(answer.positions, look.cols)
    outline = outline_of(pixels.patch)
    return marks, Area(
        look.colour, pixels.row, pixels.col, pixels.patch, outline if len(outline) <= MOST_SEGMENTS else None
    )


def _mark(position: int, cols: int, colour: str, kind: Kind) -> tuple[int, Mark]:
    row, col = divmod(position, cols)
    return position, Mark(col + 0.5, row + 0.5, colour, kind)
