"""Adds detail to a large scene's overview, for the part that is in view."""

from math import ceil, floor

from PySide6.QtCore import QObject, QRectF, QTimer

from app.gui.base.session import Session
from app.gui.image.rendering import Rendered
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
        (rendered, item), view = self._shown, self._canvas.view_box.viewRect()
        on_screen = self._canvas.viewport().width() * self._canvas.devicePixelRatioF()
        step = max(floor(view.width() / max(on_screen, 1)), 1)
        rows = _span(view.top(), view.bottom(), rendered.layer.source.rows, step)
        cols = _span(view.left(), view.right(), rendered.layer.source.cols, step)
        if step >= rendered.step or rows.start >= rows.stop or cols.start >= cols.stop:
            self._runner.cancel()
            item.set_detail(None, QRectF())
            return
        place = QRectF(cols.start, rows.start, cols.stop - cols.start, rows.stop - rows.start)
        self._runner.start(lambda: rendered.part(rows, cols), lambda picture: item.set_detail(picture, place))


def _span(low: float, high: float, length: int, step: int) -> slice:
    margin = MARGIN * (high - low)
    return slice(max(floor((low - margin) / step) * step, 0), min(ceil(high + margin), length), step)
