"""Shows every answer, and the place in question, on the image and in the scatter."""

import numpy as np
from PySide6.QtCore import QObject

from algorithms.polygons import outline_of
from app.gui.base.session import Session
from app.gui.scatter import ScatterController
from app.gui.teaching.following import Follower
from app.model.colours import SELECTION_COLOUR
from app.model.lesson import Answer, Lesson
from app.model.roi import Pixels
from widgets.parts.image.image_canvas import ImageCanvas
from widgets.parts.image.roi_overlay import Area
from widgets.parts.plots.answer_marks import Mark
from widgets.views.scatter.scatter_view import ScatterView

MOST_OF_A_PATCH, MOST_SEGMENTS = 12, 3000
"""Pixels of a painted patch that are marked in the scatter, and the longest outline that is drawn."""


class AnswerMarking(QObject):
    def __init__(
        self, session: Session, follower: Follower, canvas: ImageCanvas, view: ScatterView, scatter: ScatterController
    ) -> None:
        super().__init__(session)
        self._session, self._follower, self._canvas, self._view, self._scatter = (
            session,
            follower,
            canvas,
            view,
            scatter,
        )
        self._marked: list[tuple[int, Mark]] = []
        """Each position with its mark on the image."""
        self._areas: dict[tuple[Answer, str], Area] = {}
        follower.moved.connect(self._mark_image)
        scatter.drawn.connect(self._mark_scatter)

    def _mark_image(self) -> None:
        followed, marks, patches = self._follower.followed, list[Mark](), dict[tuple[Answer, str], Area]()
        self._marked = []
        if followed:
            lesson, contradicted = followed.lesson, set(followed.contradicted)
            for answer in lesson.answers:
                colour, size = lesson.class_of(answer.class_id).colour, len(answer.positions)
                own = [
                    (at, _mark(lesson, at, colour, answer, at in contradicted))
                    for at in answer.positions[:: size // MOST_OF_A_PATCH + 1].tolist()
                ]
                self._marked += own
                if size == 1:
                    marks.append(own[0][1])
                else:
                    patches[answer, colour] = self._areas.get((answer, colour)) or _area(lesson, answer, colour)
            if followed.question:
                row, col = divmod(followed.question.position, lesson.grid[1])
                marks.append(Mark(col + 0.5, row + 0.5, SELECTION_COLOUR, "question"))
                self._marked.append((followed.question.position, marks[-1]))
        self._areas = patches
        self._canvas.answers.show_marks(marks)
        self._canvas.painted.set_areas(list(patches.values()), np.empty((0, 2)))
        self._mark_scatter()

    def _mark_scatter(self) -> None:
        """A large scene's cloud lacks most pixels. Their examples show there once they have been mapped."""
        cloud, plane, marks = self._scatter.axes.cloud, self._scatter.plane, []
        if (
            self._marked
            and cloud
            and cloud.scene is self._session.scene
            and plane.shape[1] == len(cloud.labels)
            and len(cloud.positions)
        ):
            positions = np.array([position for position, _ in self._marked])
            places = np.searchsorted(cloud.positions, positions).clip(max=len(cloud.positions) - 1)
            points, is_there = (plane @ cloud.points[:, places]).T.tolist(), cloud.positions[places] == positions
            marks = [self._marked[at][1]._replace(x=points[at][0], y=points[at][1]) for at in np.flatnonzero(is_there)]
        self._view.answers.show_marks(marks)


def _mark(lesson: Lesson, position: int, colour: str, answer: Answer, is_contradicted: bool) -> Mark:
    row, col = divmod(position, lesson.grid[1])
    mark = Mark(col + 0.5, row + 0.5, colour)
    if answer.is_proposed:
        return mark._replace(kind="proposed")
    return mark._replace(kind="passed" if answer.class_id < 0 else "contradicted" if is_contradicted else "answer")


def _area(lesson: Lesson, answer: Answer, colour: str) -> Area:
    pixels = Pixels.at(answer.positions, lesson.grid[1])
    outline = outline_of(pixels.patch)
    return Area(colour, pixels.row, pixels.col, pixels.patch, outline if len(outline) <= MOST_SEGMENTS else None)
