"""The views that can stand beside the map. Each is built, with its controllers, when it is first wanted."""

from enum import StrEnum
from functools import cached_property

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from app.gui.analysis import AnalysisController, ConvergenceController, DetailsController, EvidenceController
from app.gui.base.actions import Command, Commands
from app.gui.base.session import Session
from app.gui.dates import OverTime
from app.gui.image import ImageController, PlanesController
from app.gui.materials import ResultEditor
from app.gui.profile import ProfileController
from app.gui.rois import RoiListController, RoiTableController
from app.gui.scatter import Lasso, ScatterController, VertexDragging
from app.gui.shell.layout import Views
from app.gui.spectra import PlotReading, SpectraCommands, SpectraController
from widgets.parts.panel import Framed
from widgets.parts.profile.profile_plot import ProfilePlot
from widgets.views.analysis.convergence_view import ConvergenceView
from widgets.views.analysis.details_view import DetailsView
from widgets.views.analysis.evidence_view import EvidenceView
from widgets.views.image.planes_view import PlanesView
from widgets.views.rois.roi_table_view import RoiTableView
from widgets.views.scatter.scatter_view import ScatterView
from widgets.views.spectra.spectra_view import SpectraView


class Side(StrEnum):
    SCATTER = "Scatter"
    SPECTRA = "Spectra"
    PLANES = "Small maps"
    ROI_TABLE = "ROI table"
    PROFILE = "Profile"
    DETAILS = "Details"
    EVIDENCE = "Evidence"
    CONVERGENCE = "Convergence"


TALL = (Side.SCATTER, Side.PLANES, Side.ROI_TABLE, Side.CONVERGENCE)


class SideViews(QObject):
    details_changed = Signal(bool)
    """Whether the details have any plot or table."""

    def __init__(
        self,
        session: Session,
        views: Views,
        image: ImageController,
        rois: RoiListController,
        analysis: AnalysisController,
        editor: ResultEditor,
        commands: Commands,
    ) -> None:
        super().__init__(session)
        self._session, self._views, self._image, self._rois = session, views, image, rois
        self._analysis, self._editor, self._commands = analysis, editor, commands
        for side, purpose, build in (
            (Side.SCATTER, "The pixels as a cloud, with the endmembers at its corners", lambda: self.scatter),
            (Side.SPECTRA, "The spectra of the materials, the ROIs and the clicked pixel", lambda: self.spectra),
            (Side.PLANES, "A map of each material, or of each layer", lambda: self.planes),
            (Side.ROI_TABLE, "The cover and area of each ROI or district", lambda: self.roi_table),
            (Side.PROFILE, "The map's values along a line that you draw", lambda: self.profile.view),
            (Side.DETAILS, "The result's own tables and plots", lambda: self.details),
            (Side.EVIDENCE, "Why the clicked pixel got its mineral", lambda: self.evidence),
            (Side.CONVERGENCE, "How the search settled", lambda: self.convergence),
        ):
            views.sides.declare(side, purpose, build, is_tall=side in TALL)
        self._spectra_commands = SpectraCommands(session, commands, lambda: self.spectra)
        commands.add(
            "View",
            Command("tour", "Play or pause the &tour", lambda: self._scatter_on_show().tour.click(), "G"),
            Command("lasso", "&Lasso in the scatter", lambda: self._scatter_on_show().lasso.click(), "L"),
        )
        self.profile: ProfileController = ProfileController(session, views.image, image, self._new_profile_plot)
        OverTime(session).found.connect(lambda parts: self.details.show_passing(parts))
        # These two also draw on the map, whether or not they are on show.
        session.editing_changed.connect(lambda: self.planes)
        session.result_changed.connect(lambda: (it := session.result) and (it.tables or it.curves) and self.details)

    @cached_property
    def scatter(self) -> ScatterController:
        view = ScatterView()
        scatter = ScatterController(self._session, view, self._views.endmembers.list)
        Lasso(self._session, view, scatter, self._commands)
        VertexDragging(self._session, view, scatter, self._editor)
        self._views.sides.put(view)
        return scatter

    @cached_property
    def spectra(self) -> SpectraController:
        view = SpectraView()
        spectra = SpectraController(self._session, view, self._rois)
        self._spectra_commands.add_to(view)
        PlotReading(self._session, view, spectra, self._views.endmembers.list)
        spectra.mark_band(self._image.scene_band)
        self._image.drawn.connect(lambda: spectra.mark_band(self._image.scene_band))
        self._views.sides.put(view)
        return spectra

    @cached_property
    def planes(self) -> PlanesController:
        planes, canvas = PlanesController(self._session, view := PlanesView()), self._views.image.canvas
        planes.previewed.connect(self._image.show_preview)
        view.grid.chosen.connect(self._image.show_tile)
        planes.follow_image(canvas.view_box.viewRect())
        canvas.view_changed.connect(planes.follow_image)
        self._put_framed(Side.PLANES, view)
        return planes

    @cached_property
    def roi_table(self) -> RoiTableController:
        self._put_framed(Side.ROI_TABLE, view := RoiTableView())
        return RoiTableController(self._session, view, self._rois)

    @cached_property
    def details(self) -> DetailsController:
        self._put_framed(Side.DETAILS, view := DetailsView())
        view.part_changed.connect(lambda: self.details_changed.emit(bool(view.parts)))
        return DetailsController(self._session, view, self._views.image.canvas)

    @cached_property
    def evidence(self) -> EvidenceController:
        self._put_framed(Side.EVIDENCE, view := EvidenceView())
        return EvidenceController(self._session, view)

    @cached_property
    def convergence(self) -> ConvergenceController:
        self._put_framed(Side.CONVERGENCE, view := ConvergenceView())
        return ConvergenceController(self._analysis.playback, view)

    def _new_profile_plot(self) -> ProfilePlot:
        plot = ProfilePlot()
        plot.double_clicked.connect(self._put_framed(Side.PROFILE, plot).maximise.click)
        return plot

    def _put_framed(self, side: Side, view: QWidget) -> Framed:
        self._views.sides.put(frame := Framed(side, view))
        return frame

    def _scatter_on_show(self) -> ScatterView:
        self._views.sides.bring(Side.SCATTER)
        return self.scatter.view
