"""Works out a series' cover over time for the pixel that is clicked, or the ROI that is selected."""

from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from app.gui.base.session import Session
from app.model.result import Curve, Table
from app.tools.change import is_series, over_time_at, over_time_in


class OverTime(QObject):
    found = Signal(object)
    """The plot and the table of what was last chosen, or nothing."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session, self._runner = session, session.runner()
        self._pixel: object = None
        self._rois: object = None
        self._shows_roi = False
        session.pixel_changed.connect(self._follow_pixel)
        session.selection_changed.connect(self._follow_rois)
        session.changed.connect(self._follow_rois)
        session.result_changed.connect(self._runner.cancel)

    def _follow_pixel(self) -> None:
        result, before, self._pixel = self._session.result, self._pixel, (pixel := self._session.picked)
        # By identity, since a second click on one pixel counts, and a move of the cursor does not.
        if result and pixel and pixel is not before and is_series(result):
            self._shows_roi = False
            self._session.select_rois()
            self._runner.start(lambda: over_time_at(result, *pixel), self._pass_on)

    def _follow_rois(self) -> None:
        session, before, self._rois = self._session, self._rois, (rois := self._session.chosen_rois[:1])
        result, scene = session.result, session.scene
        if not (result and scene and rois != before and is_series(result)):
            return
        if rois:
            self._runner.start(lambda: over_time_in(result, scene, rois), self._pass_on)
        elif self._shows_roi:
            self._runner.cancel()
            self.found.emit(())
        self._shows_roi = bool(rois)

    def _pass_on(self, parts: tuple[Table, tuple[Curve, ...]]) -> None:
        table, curves = parts
        self.found.emit((*curves, replace(table, title=f"Cover over time: {table.rows[0][0]}, as a table")))
