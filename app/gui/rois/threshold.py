"""An ROI or a mask from a range of values of the band or plane on show."""

from functools import partial

import numpy as np
from PySide6.QtCore import QObject

from algorithms.arrays import Floats
from algorithms.errors import InputError
from app.gui.base import dialogs
from app.gui.base.actions import Command, Commands
from app.gui.base.scene_editing import SceneEditor
from app.gui.base.session import Focus, Session
from app.gui.image import ImageController
from app.gui.rois.drawing import RoiDrawingController
from app.model.bands import band_label
from app.model.notice import doubts_in, notes_in
from app.model.overrides import ConditionMask
from app.model.result import Result
from app.model.scene import Scene
from widgets.views.image.image_view import ImageView
from widgets.views.rois.threshold_dialog import ThresholdDialog

BINS = 120
NEAR_THRESHOLD = 8
"""A score's histogram reaches this many times its threshold, since most pixels lie far beyond."""


class ThresholdController(QObject):
    def __init__(
        self,
        session: Session,
        view: ImageView,
        image: ImageController,
        drawing: RoiDrawingController,
        editor: SceneEditor,
        commands: Commands,
    ) -> None:
        super().__init__(session)
        self._session, self._view, self._image, self._drawing = session, view, image, drawing
        self._editor, self._runner = editor, session.runner()
        session.scene_changed.connect(self._runner.cancel)
        session.ran.connect(self._offer)
        tip = "Make an ROI or a mask from a range of values of the band or plane on show"
        commands.add(
            "ROIs", Command("threshold", "&Threshold…", self._begin, "T", "chart-histogram", tip, lambda: image.layer)
        )

    def _offer(self, result: Result) -> None:
        def begin(key: str) -> None:
            if self._session.project.result(result.id):
                self._session.look_at(Focus(result.scene_id, result.id, key))
                self._begin()

        for planes in result.planes:
            if planes.threshold is not None:
                text = (doubts_in(result.notices) or notes_in(result.notices))[0]
                self._session.said.emit(text, ("Adjust, and make an ROI…", partial(begin, planes.key)))
            elif planes.expression:
                text = (doubts_in(result.notices) or notes_in(result.notices))[0]
                self._session.said.emit(text, ("Make a mask or an ROI…", partial(begin, planes.key)))

    def _begin(self) -> None:
        assert self._image.layer is not None
        source, band, limit = self._image.layer.source, self._view.display.band, self._image.layer.threshold
        self._runner.start(
            lambda: _histogram(source, band, limit), lambda found: self._ask(band_label(source, band), limit, *found)
        )

    def _ask(self, name: str, limit: float | None, values: Floats, edges: Floats, counts: Floats) -> None:
        term = self._as_arithmetic()
        middle = float(edges[np.searchsorted(np.cumsum(counts), 0.75 * counts.sum())])
        start = (middle, float(edges[-1])) if limit is None else (0.0, limit)
        dialog = ThresholdDialog(self._view.window(), name, edges, counts, start)

        def preview() -> None:
            mask = (values >= dialog.low.value()) & (values <= dialog.high.value())
            dialog.covered.setText(f"{np.count_nonzero(mask):,} pixels")
            self._session.select_pixels(mask)

        def finish(accepted: int) -> None:
            mask = self._session.selection
            self._session.select_pixels(None)
            if accepted and mask is not None:
                low, high = dialog.low.value(), dialog.high.value()
                if dialog.wanted == "roi":
                    self._drawing.add_pixels(mask, f"{name} {low:g} to {high:g}")
                    return
                # A limit that is left at the end of the histogram is none, in case another scene goes beyond it.
                limits = [f"{term} >= {low!r}"] * int(low > edges[0]) + [f"{term} <= {high!r}"] * int(high < edges[-1])
                keeps = dialog.wanted == "keep"
                rule = ConditionMask(" and ".join(limits), keeps) if term and limits else None
                self._editor.mask_pixels(f"{name} {low:g} to {high:g}", mask, rule, keeps=keeps)

        dialog.range_changed.connect(preview)
        dialog.finished.connect(finish)
        preview()
        # Beside the image, where the preview shows.
        dialog.move(self._view.mapToGlobal(self._view.rect().topRight()))
        dialogs.show(dialog)

    def _as_arithmetic(self) -> str:
        """What is on show, if an expression can give it."""
        result, layer, band = self._session.result, self._session.focus.layer, self._view.display.band
        if planes := result and layer and result.part(layer):
            return planes.expression and f"({planes.expression})"
        wavelengths = self._session.scene.wavelengths_nm if self._session.scene else None
        return f"B{band + 1}" if wavelengths is None else f"R{wavelengths[band]:.1f}".removesuffix(".0")


def _histogram(source: Scene, band: int, limit: float | None) -> tuple[Floats, Floats, Floats]:
    values = np.array(source.read(bands=[band])[:, :, 0])
    known = values[np.isfinite(values)].astype(np.float64)
    if not len(known):
        raise InputError(f"{band_label(source, band)} has no data to threshold.")
    counts, edges = np.histogram(known, BINS, (0, NEAR_THRESHOLD * limit) if limit else None)
    return values, edges, counts.astype(float)
