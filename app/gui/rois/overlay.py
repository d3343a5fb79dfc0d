"""Draws the ROIs and the selection on the image."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QObject

from algorithms.arrays import Floats, Mask
from algorithms.polygons import outline_of
from app.gui.base.session import Session
from app.model.colours import SELECTION_COLOUR
from app.model.roi import Outline, Pixels, Roi
from widgets.parts.image.image_canvas import ImageCanvas
from widgets.parts.image.roi_overlay import Area

MOST_SEGMENTS = 3000
MOST_HANDLES = 200


class RoiOverlayController(QObject):
    def __init__(self, session: Session, canvas: ImageCanvas) -> None:
        super().__init__(session)
        self._session, self._canvas = session, canvas
        self.draft: Roi | None = None
        """An ROI as it is in mid-drag."""
        self._handles_wanted = False
        self._areas: dict[tuple[Roi, bool], Area] = {}
        self._selection: tuple[Mask | None, list[Area]] = (None, [])
        session.changed.connect(self._draw)
        session.selection_changed.connect(self._draw)

    def show_draft(self, draft: Roi | None) -> None:
        self.draft = draft
        self._draw()

    def show_handles(self, wanted: bool) -> None:
        self._handles_wanted = wanted
        self._draw()

    def _draw(self) -> None:
        session = self._session
        rois = [self.draft if self.draft and self.draft.id == roi.id else roi for roi in session.rois if roi.visible]
        chosen = set(session.selected_rois)
        keys = [(roi, roi.id in chosen) for roi in rois]
        self._areas = {
            key: self._areas.get(key)
            or replace(_area(key[0].pixels, key[0].colour, selected=key[1]), is_filled=not key[0].is_district)
            for key in keys
        }
        if session.selection is not self._selection[0]:
            mask = session.selection
            self._selection = (mask, [] if mask is None else [_area(Pixels.of(mask), SELECTION_COLOUR, outlined=False)])
        edited = [roi for roi, selected in keys if selected and self._handles_wanted][:1]
        handles = np.array([point for roi in edited for point in handles_of(roi).values()]).reshape(-1, 2)
        self._canvas.overlay.set_areas([*self._areas.values(), *self._selection[1]], handles)


def handles_of(roi: Roi) -> dict[tuple[int, int], Floats]:
    """Where each is, by the number of its part and its own."""
    handles = {
        (part, handle): point
        for part, (_, shape) in enumerate(roi.parts)
        if isinstance(shape, Outline)
        for handle, point in enumerate(shape.handles)
    }
    return handles if len(handles) <= MOST_HANDLES else {}


def _area(pixels: Pixels, colour: str, *, selected: bool = False, outlined: bool = True) -> Area:
    outline = outline_of(pixels.patch) if outlined else None
    return Area(
        colour,
        pixels.row,
        pixels.col,
        pixels.patch,
        None if outline is None or len(outline) > MOST_SEGMENTS else outline,
        selected,
    )
