"""Answers that the analyst gives on the image: by a click or a stroke of the brush, or from a right-click."""

from functools import partial

import numpy as np
from PySide6.QtCore import QObject, QPoint, QPointF, Qt
from PySide6.QtWidgets import QMenu

from algorithms.arrays import Floats, Integers
from app.gui.base.actions import Commands
from app.gui.base.session import Session
from app.gui.rois import LENT, RoiDrawingController
from app.gui.teaching.answering import Answering, show_menu
from app.model.lesson import MIXED, UNSURE
from app.model.roi import Grid, Outline
from widgets.parts.controls import swatch
from widgets.parts.image.image_canvas import ImageCanvas
from widgets.parts.lists.class_buttons import ClassButtons
from widgets.parts.plots.answer_marks import Mark

BRUSH_RADIUS = 3
"""On the screen. A stroke also takes every pixel that it passes through."""
OUTSIDE = "That is outside the scene, so there is nothing to teach there."


class Pointing(QObject):
    def __init__(
        self,
        session: Session,
        answering: Answering,
        canvas: ImageCanvas,
        buttons: ClassButtons,
        drawing: RoiDrawingController,
        commands: Commands,
    ) -> None:
        super().__init__(session)
        self._session, self._answering, self._canvas = session, answering, canvas
        self._buttons, self._drawing = buttons, drawing
        self._brush: int | None = None
        """The id of the class that it paints."""
        self._stroke: list[QPointF] = []
        buttons.brush_toggled.connect(self._take_brush)
        commands.refreshed.connect(self._check_brush)
        commands["deselect"].triggered.connect(lambda: self._brush is None or drawing.use("pan"))
        canvas.customContextMenuRequested.connect(self._show_menu)
        canvas.sketcher.clicked.connect(self._click)
        canvas.sketcher.dragged.connect(self._drag)
        canvas.sketcher.drag_ended.connect(self._end_stroke)

    def _take_brush(self, class_id: int, is_on: bool) -> None:
        self._brush = class_id if is_on else None
        self._drawing.use(LENT if is_on else "pan")

    def _check_brush(self) -> None:
        """Another tool, the loss of its class or the end of teaching puts the brush down."""
        lesson, policy = self._session.lesson, Qt.ContextMenuPolicy
        self._canvas.setContextMenuPolicy(policy.CustomContextMenu if lesson else policy.DefaultContextMenu)
        if self._drawing.tool != LENT:
            self._brush = None
        elif not (lesson and any(each.id == self._brush for each in lesson.classes)):
            self._drawing.use("pan")
        self._buttons.show_brush(self._brush)

    def _click(self, point: QPointF) -> None:
        if self._brush is not None and (positions := self._position_at(point)) is not None:
            self._answering.answer(positions, self._brush)

    def _drag(self, start: QPointF, point: QPointF) -> None:
        if self._brush is not None and (lesson := self._session.lesson):
            self._stroke = [*(self._stroke or [start]), point]
            dab = Mark(point.x(), point.y(), lesson.class_of(self._brush).colour)
            self._canvas.answers.show_marks([*self._canvas.answers.marks, dab])

    def _end_stroke(self) -> None:
        stroke, self._stroke, lesson = self._stroke, [], self._session.lesson
        if not (stroke and lesson and self._brush is not None):
            return
        radius = BRUSH_RADIUS / self._canvas.screen_distance(QPointF(0, 0), QPointF(1, 0))
        positions = pixels_under(np.array([(each.x(), each.y()) for each in stroke]), radius, lesson.grid)
        self._canvas.answers.show_marks(self._canvas.answers.marks[: 1 - len(stroke)])
        if len(positions):
            self._answering.answer(positions, self._brush)
        else:
            self._session.failed.emit(OUTSIDE)

    def _show_menu(self, place: QPoint) -> None:
        lesson = self._session.lesson
        if lesson is None or (positions := self._position_at(self._canvas.point_at(QPointF(place)))) is None:
            return
        menu = QMenu(self._canvas)
        menu.addAction("This is…").setEnabled(False)
        for each in lesson.classes:
            answer = partial(self._answering.answer, positions, each.id)
            menu.addAction(swatch(each.colour), each.name.replace("&", "&&"), answer)
        menu.addAction("A new class…", partial(self._answering.answer_with_new_class, positions))
        menu.addSeparator()
        for each, caption in ((MIXED, "Mixed"), (UNSURE, "Can't tell")):
            menu.addAction(caption, partial(self._answering.answer, positions, each.id))
        if earlier := self._answer_near(place):
            menu.addAction("Withdraw the answer here", partial(self._answering.withdraw, earlier[0]))
        show_menu(menu, self._canvas.viewport().mapToGlobal(place))

    def _answer_near(self, place: QPoint) -> list[Integers]:
        """The pixels of the answer whose mark is under the cursor, if there is one."""
        lesson, point = self._session.lesson, self._canvas.point_at(QPointF(place))
        assert lesson is not None
        radius = 2 * BRUSH_RADIUS / self._canvas.screen_distance(QPointF(0, 0), QPointF(1, 0))
        near = np.intersect1d(
            pixels_under(np.array([[point.x(), point.y()]] * 2), radius, lesson.grid), lesson.positions
        )
        return [answer.positions for position in near[:1].tolist() if (answer := lesson.answer_at(position))]

    def _position_at(self, point: QPointF) -> Integers | None:
        """Say so, and give None, for a point outside the scene."""
        if (pixel := self._canvas.pixel_at(point)) is None:
            self._session.failed.emit(OUTSIDE)
            return None
        return np.array([pixel[0] * self._canvas.shape[1] + pixel[1]])


def pixels_under(stroke: Floats, radius: float, grid: Grid) -> Integers:
    """Give the positions of the pixels that a line of (n, 2) x and y passes through, or within `radius` of."""
    import shapely

    line = shapely.LineString(stroke)
    passed = shapely.get_coordinates(shapely.segmentize(line, 0.5) if line.length else line)
    ring = shapely.get_coordinates(line.buffer(radius).exterior)
    holes = tuple(map(shapely.get_coordinates, line.buffer(radius).interiors))
    cols, rows = np.floor(passed[((passed >= 0) & (passed < grid[::-1])).all(axis=1)]).astype(np.intp).T
    return np.union1d(Outline("polygon", ring, holes).within(grid).positions(grid), rows * grid[1] + cols)
