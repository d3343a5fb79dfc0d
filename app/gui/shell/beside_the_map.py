"""Offers the views that have something to show, and brings each forward when the analyst's work calls for it."""

from functools import partial

from PySide6.QtCore import QModelIndex, QObject

from app.gui.analysis import AnalysisController
from app.gui.base.session import Session
from app.gui.rois import RoiDrawingController
from app.gui.shell.layout import Views
from app.gui.shell.side_views import Side, SideViews
from app.model.result import Result


class BesideTheMap(QObject):
    def __init__(
        self,
        session: Session,
        views: Views,
        built: SideViews,
        analysis: AnalysisController,
        drawing: RoiDrawingController,
    ) -> None:
        super().__init__(session)
        self._session, self._views, self._sides, self._built = session, views, views.sides, built
        self._playback, self._drawing = analysis.playback, drawing
        self._was_pruning, self._was_teaching = False, False
        self._rois, self._scene_id = 0, session.focus.scene_id
        for signal in (session.changed, session.endmembers_changed):
            signal.connect(self._follow)
        for signal in (views.image.canvas.sketcher.clicked, views.image.canvas.nudged):
            signal.connect(self._show_pixel)
        built.details_changed.connect(partial(self._sides.offer, Side.DETAILS))
        built.profile.filled.connect(partial(self._sides.offer, Side.PROFILE))
        built.profile.drawn.connect(partial(self._sides.bring, Side.PROFILE))
        session.checking_changed.connect(self._sides.rest)
        session.ran.connect(self._show_result)
        views.endmembers.list.clicked.connect(self._inspect)

    def _follow(self) -> None:
        session, views, result = self._session, self._views, self._session.result
        for side, is_offered in (
            (Side.SCATTER, session.scene),
            (Side.SPECTRA, session.scene),
            (Side.PLANES, session.endmembers or (result and sum(len(each.names) for each in result.planes) > 1)),
            (Side.ROI_TABLE, session.rois),
            (Side.EVIDENCE, result and result.mineral_model and not session.searching),
            (Side.CONVERGENCE, self._playback.frames),
        ):
            self._sides.offer(side, bool(is_offered))
        is_pruning, is_teaching = session.is_replaying and session.passing is not None, session.lesson is not None
        if session.focus.scene_id != self._scene_id:
            self._sides.rest()
            views.raise_list("Materials" if result else "Layers")
        elif is_pruning and not self._was_pruning:
            self._sides.lead_with(Side.SCATTER, Side.SPECTRA)
        elif (self._was_pruning and not is_pruning) or is_teaching != self._was_teaching:
            self._sides.rest()
        elif len(session.rois) > self._rois and not is_teaching:
            views.raise_list("ROIs")
            if result and session.rois[-1].is_district:
                self._sides.bring(Side.ROI_TABLE)
        self._was_pruning, self._was_teaching = is_pruning, is_teaching
        self._rois, self._scene_id = len(session.rois), session.focus.scene_id

    def _show_result(self, result: Result) -> None:
        """A map has the room to itself. A result that is only tables or plots shows those."""
        self._sides.rest()
        has_list = result.endmembers or (result.planes and result.planes[0].classes)
        self._views.raise_list("Materials" if has_list else "Layers")
        if result.planes and result.planes[0].plotted_against:
            self._built.scatter.axes.turn_to_pair()
            self._sides.bring(Side.SCATTER)
        elif not result.planes or any(curve.x_names for curve in result.curves):
            self._sides.bring(Side.DETAILS)

    def _show_pixel(self) -> None:
        """Show what the analyst clicked on, unless they are drawing or answering, and need a map that holds still."""
        session = self._session
        if session.picked and self._drawing.tool == "pan" and not (session.lesson or session.is_checking):
            is_series = session.result and any(curve.x_names for curve in session.result.curves)
            has_evidence = session.result and session.result.mineral_model
            self._sides.bring(Side.EVIDENCE if has_evidence else Side.DETAILS if is_series else Side.SPECTRA)

    def _inspect(self, index: QModelIndex) -> None:
        if self._views.endmembers.list.selected_ids and not index.column():
            self._sides.lead_with(Side.SCATTER, Side.SPECTRA)
