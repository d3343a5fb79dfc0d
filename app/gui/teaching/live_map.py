"""Lays the classes over the image while they are taught, in colours that mix as the fractions do."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QObject, QRectF, QTimer

from algorithms.arrays import Floats
from algorithms.parallel import serial_blas
from app.engine.teaching import Learnt, Sight
from app.gui.base.session import Session
from app.gui.image import grid_in_view
from app.model.colours import UNASSIGNED_COLOUR, rgb
from app.model.lesson import Lesson
from app.model.result import FRACTIONS, Result
from app.model.scene import Scene
from widgets.parts.image.image_canvas import ImageCanvas

PIXELS_AT_ONCE, PIXELS_NEXT = 30_000, 130_000
"""Of the view: with the next question, and a moment later. The lesson's own map is then as fine as the screen."""
SETTLE_MS, ROWS_AT_ONCE = 60, 32
Grid = tuple[slice, slice]


class Tint(NamedTuple):
    rgba: NDArray[np.uint8]
    grid: Grid


class LiveMap(QObject):
    def __init__(self, session: Session, canvas: ImageCanvas) -> None:
        super().__init__(session)
        self._session, self._canvas, self._runner = session, canvas, session.runner()
        self._taught: tuple[Lesson, Learnt] | None = None
        self._features: dict[int, tuple[Sight, Grid, Floats]] = {}
        """Of the pixels in view, at each fineness."""
        self._has_picture = False
        self._refine = QTimer(self, interval=SETTLE_MS, singleShot=True)
        self._refine.timeout.connect(self._redraw)
        canvas.view_changed.connect(lambda: self._taught and self._refine.start())
        session.result_changed.connect(self._redraw)
        session.changed.connect(self._hide_under_layers)

    def drawer(self, most_pixels: int = PIXELS_AT_ONCE) -> Callable[[Lesson, Learnt], Tint | None]:
        """Give a worker the means to draw the part of the scene that is now in view."""
        scene = self._session.scene
        assert scene is not None
        return partial(self._drawn, scene, grid_in_view(self._canvas, scene, most_pixels), most_pixels)

    def show(self, taught: tuple[Lesson, Learnt] | None, tint: Tint | None) -> None:
        """Put up a first picture, and then a finer one."""
        self._runner.cancel()
        self._taught, self._features = taught, self._features if taught else {}
        self._put_up(tint)
        self._refine.start()

    def _redraw(self) -> None:
        scene, lesson = self._session.scene, self._session.lesson
        if not (scene and lesson and self._taught):
            return
        if lesson.is_mapped and (result := self._session.project.result(lesson.result_id)):
            self._runner.start(partial(_tint_of, result, grid_in_view(self._canvas, scene)), self._put_up)
        else:
            self._runner.start(partial(self.drawer(PIXELS_NEXT), *self._taught), self._put_up)

    def _drawn(self, scene: Scene, grid: Grid, fineness: int, lesson: Lesson, learnt: Learnt) -> Tint | None:
        shape = tuple(len(range(size)[some]) for size, some in zip(lesson.grid, grid, strict=True))
        if learnt.taught is None or not all(shape):
            return None
        with serial_blas(), np.errstate(invalid="ignore", over="ignore"):
            kept = self._features.get(fineness)
            if kept is None or kept[0] is not learnt.sight or kept[1] != grid:
                kept = self._features[fineness] = learnt.sight, grid, _features_of(scene, grid, learnt.sight)
            fractions = learnt.taught.of_straight(kept[2]).reshape(*shape, -1)
            return Tint(_blended(fractions, [lesson.classes[at].colour for at in learnt.classes]), grid)

    def _put_up(self, tint: Tint | None) -> None:
        self._has_picture = tint is not None
        if tint is None:
            self._canvas.set_tint(None, QRectF())
            return
        (rows, cols), (height, width) = tint.grid, tint.rgba.shape[:2]
        # Each pixel of a coarse picture lies about the one that it was worked out for.
        left, top = (each.start - (each.step - 1) / 2 for each in (cols, rows))
        self._canvas.set_tint(tint.rgba, QRectF(left, top, width * cols.step, height * rows.step))
        self._hide_under_layers()

    def _hide_under_layers(self) -> None:
        """It belongs over the scene, and would only muddle another map."""
        self._canvas.tint.setVisible(self._has_picture and self._session.focus.layer is None)


def _features_of(scene: Scene, grid: Grid, sight: Sight) -> Floats:
    rows, cols = range(scene.rows)[grid[0]], grid[1]
    runs = (rows[start : start + ROWS_AT_ONCE] for start in range(0, len(rows), ROWS_AT_ONCE))
    scores = (sight.scores_of(scene.pixels(slice(run.start, run.stop, run.step), cols)) for run in runs)
    return np.vstack([sight.space.embedding.straight(each).astype(np.float32) for each in scores])


def _tint_of(result: Result, grid: Grid) -> Tint | None:
    planes = result.part(FRACTIONS)
    assert planes and result.endmembers
    fractions = np.moveaxis(planes.data[:, grid[0], grid[1]], 0, 2)
    return Tint(_blended(fractions, result.endmembers.colours), grid) if fractions.size else None


def _blended(fractions: Floats, colours: Sequence[str]) -> NDArray[np.uint8]:
    """Colour (rows, cols, classes) fractions. What they leave is unassigned, and no-data is clear."""
    rest = np.array([*rgb(UNASSIGNED_COLOUR), 255], np.float32)
    steps = np.array([(*rgb(colour), 255) for colour in colours], np.float32) - rest
    return (
        np.nan_to_num(fractions.reshape(-1, len(steps)) @ steps + (rest + 0.5), copy=False)
        .astype(np.uint8)
        .reshape(*fractions.shape[:2], 4)
    )
