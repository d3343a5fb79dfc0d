"""Adds detail to a large scene's overview, for the part that is in view."""

from math import ceil, floor, inf, prod, sqrt

from PySide6.QtCore import QObject, QRectF, QTimer

from app.gui.base.session import Session
from app.gui.image.rendering import Rendered
from app.model.scene import Scene
from widgets.parts.image.detailed_picture import DetailedPicture
from widgets.parts.image.image_canvas import ImageCanvas

SETTLE_MS = 60
MARGIN = 0.15
"""Of the view, on each side, so that a small pan stays sharp."""


class CloseUp(QObject):
    def __init__(self, session: Session, canvas: ImageCanvas) -> None:
        super().__init__(session)
        self._canvas, self._runner = canvas, session.runner()
        self._shown: tuple[Rendered, DetailedPicture] | None = None
        self._settled = QTimer(self, interval=SETTLE_MS, singleShot=True)
        self._settled.timeout.connect(self._draw)
        canvas.view_changed.connect(self._wait)

    def refine(self, rendered: Rendered, item: DetailedPicture) -> None:
        self.drop()
        if rendered.step > 1:
            self._shown = rendered, item
            self._wait()

    def drop(self) -> None:
        self._shown = None
        self._runner.cancel()

    def _wait(self) -> None:
        if self._shown:
            self._settled.start()

    def _draw(self) -> None:
        if self._shown is None:
            return
        rendered, item = self._shown
        rows, cols = grid_in_view(self._canvas, rendered.layer.source)
        if rows.step >= rendered.step or rows.start >= rows.stop or cols.start >= cols.stop:
            self._runner.cancel()
            item.set_detail(None, QRectF())
            return
        place = QRectF(cols.start, rows.start, cols.stop - cols.start, rows.stop - rows.start)
        self._runner.start(lambda: rendered.part(rows, cols), lambda picture: item.set_detail(picture, place))


def grid_in_view(canvas: ImageCanvas, scene: Scene, most_pixels: float = inf) -> tuple[slice, slice]:
    """Give the scene's rows and columns that are on screen, as finely as the screen or `most_pixels` allows."""
    view, on_screen = canvas.view_box.viewRect(), canvas.viewport().width() * canvas.devicePixelRatioF()
    sides = ((view.top(), view.bottom(), scene.rows), (view.left(), view.right(), scene.cols))
    pixels = prod(len(range(length)[_span(low, high, length, 1)]) for low, high, length in sides)
    step = max(floor(view.width() / max(on_screen, 1)), ceil(sqrt(pixels / most_pixels)), 1)
    return _span(*sides[0], step), _span(*sides[1], step)


def _span(low: float, high: float, length: int, step: int) -> slice:
    margin = MARGIN * (high - low)
    return slice(max(floor((low - margin) / step) * step, 0), min(max(ceil(high + margin), 0), length), step)
