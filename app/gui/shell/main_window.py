"""The main window: it makes the views and controllers, and joins them."""

from functools import cached_property, partial
from pathlib import Path

from PySide6.QtCore import QEvent, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QGraphicsView, QMainWindow

from app.gui.analysis import AnalysisController, ConvergenceController, DetailsController, EvidenceController
from app.gui.base.actions import Command, Commands
from app.gui.base.scene_editing import SceneEditor
from app.gui.base.session import Session
from app.gui.batch import BatchController, OtherSceneController, RecipeController
from app.gui.checking import CheckController, Lapses
from app.gui.dates import DatesController, OverTime
from app.gui.figures import FigureController, subjects_of
from app.gui.files import (
    AllowedFolders,
    AutosaveController,
    ExportController,
    OpeningController,
    ProjectController,
    ReportChoices,
    ReportController,
)
from app.gui.help import HelpController
from app.gui.image import ImageController, PlanesController, SecondLayerController
from app.gui.layers import LayerConversion, LayersController, PropertiesController
from app.gui.materials import (
    ClassAreasController,
    CompareController,
    CountController,
    EndmembersController,
    GuessController,
    NamingController,
    PurestController,
    RemedyController,
    ResultEditor,
)
from app.gui.preparation import BandsController, CalibrationController, MasksController, SceneExportController
from app.gui.profile import ProfileController
from app.gui.rois import RoiDrawingController, RoiListController, RoiOverlayController, RoiReplay, ThresholdController
from app.gui.scatter import Lasso, ScatterController, VertexDragging
from app.gui.shell.beside_the_map import BesideTheMap
from app.gui.shell.layout import Views
from app.gui.shell.painting import PaintPacer
from app.gui.shell.status_bar import StatusController
from app.gui.shell.steps import Steps
from app.gui.shell.theme import add_theme_commands
from app.gui.shell.toolbar import Toolbar
from app.gui.shell.undo import UndoController
from app.gui.spectra import PlotReading, SpectraCommands, SpectraController
from app.gui.teaching import AnswerMarking, LessonMapper, TeachController
from widgets.parts.tab_order import tab_through


class MainWindow(QMainWindow):
    closed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.pacer = PaintPacer(self, lambda: QMainWindow.event(self, QEvent(QEvent.Type.UpdateRequest)))
        self.resize(1600, 950)
        self.session = session = Session(self)
        self.commands = commands = Commands(self)
        self.views = views = Views(self)
        self._may_close = False

        self.opening = OpeningController(session, self, commands)
        AllowedFolders(session, self, commands)
        self.projects = ProjectController(session, self, commands)
        self.autosave = AutosaveController(session, self, self.projects)
        reports = ReportChoices(session)
        ExportController(session, self, commands, reports)
        ReportController(session, self, commands, reports)
        UndoController(session, commands)
        LayersController(session, views.layers, commands)
        self.analysis = AnalysisController(session, views.analysis, views.tasks, commands)
        ConvergenceController(self.analysis.playback, views.convergence)

        self.image = ImageController(session, views.image, commands)
        second = SecondLayerController(session, views.image, self.image)
        self.status = StatusController(session, self.statusBar(), self.image, views.image)
        overlay = RoiOverlayController(session, views.image.canvas)
        self.drawing = RoiDrawingController(session, views.image.canvas, overlay, commands)
        scene_editor = SceneEditor(session)
        ThresholdController(session, views.image, self.image, self.drawing, scene_editor, commands)
        self.rois = RoiListController(session, views.rois, views.roi_table, commands)
        RoiReplay(session, views.roi_table, self.rois)

        editor = ResultEditor(session)
        CountController(session, views.count, editor, commands)
        endmembers = EndmembersController(session, views.endmembers, editor, self.analysis, commands)
        ClassAreasController(session, views.classes, views.endmembers)
        RemedyController(session, editor, endmembers, self.analysis)
        GuessController(session, views.endmembers, editor, commands)
        self.naming = NamingController(session, views.endmembers, endmembers, self.rois, commands)
        PurestController(session, views.image.canvas, views.endmembers, commands)
        planes = PlanesController(session, views.planes)
        self.spectra = SpectraController(session, views.spectra, self.rois)
        SpectraCommands(session, views.spectra, self.spectra, commands)
        PlotReading(session, views.spectra, self.spectra, views.endmembers.list)
        self.scatter = ScatterController(session, views.scatter, views.endmembers.list, commands)
        self.lasso = Lasso(session, views.scatter, self.scatter, commands)
        VertexDragging(session, views.scatter, self.scatter, editor)
        self.teaching = TeachController(session, views.teach, views.image.canvas, self.image, self.drawing, commands)
        AnswerMarking(session, self.teaching.follower, views.image.canvas, views.scatter, self.scatter)
        self.lesson_mapper = LessonMapper(session)
        self.checking = CheckController(session, views.check, views.image.canvas, self.image, commands)
        Lapses(session)
        self.profile = ProfileController(session, views.profile, views.image, self.image)
        subjects = partial(subjects_of, session, views, self.image, second, self.spectra, self.scatter, self.profile)
        figures = FigureController(session, self, subjects, commands)
        self.profile.figure_wanted.connect(lambda: figures.show("Profile"))
        details = DetailsController(session, views.details, views.image.canvas)
        DatesController(session, views.dates, second)
        OverTime(session).found.connect(details.show_passing)
        EvidenceController(session, views.evidence)
        LayerConversion(session, views.layers, commands)
        self.compare = CompareController(session, self, commands)
        properties = PropertiesController(session, self, views.layers, scene_editor, commands)
        CalibrationController(session, self, scene_editor, self.analysis, commands)
        MasksController(session, self, scene_editor, self.analysis, lambda: endmembers.selected, commands)
        views.endmembers.list.addAction(commands["mask_material"])
        views.rois.list.addActions([commands["keep_rois"], commands["mask_rois"]])
        BandsController(session, self, scene_editor, self.spectra, commands)
        SceneExportController(session, self, commands)
        recipes = RecipeController(session, self, self.analysis, commands)
        self.other_scene = OtherSceneController(session, self, self.analysis, self.opening, commands.menu("Analysis"))
        self.help = HelpController(session, self, commands)
        commands.add(
            "Analysis",
            Command("validate", "Compare with field p&lots…", partial(self.analysis.begin, "validate"),
                    tip="Compare the map with plots whose cover you know", enabled=lambda: session.endmembers),
        )  # fmt: skip
        views.restore_layout()
        self.steps = Steps(session, views, self.opening, self.teaching, self.checking, commands)
        BesideTheMap(session, views, self.analysis, self.drawing)
        self.profile.drawn.connect(lambda: views.sides.bring(views.frames[views.profile]))

        self.opening.project_wanted.connect(self.projects.open)
        self.opening.rois_wanted.connect(self.rois.import_file)
        self.opening.library_wanted.connect(self._take_library)
        self.opening.classes_wanted.connect(self._take_classes)
        self.opening.wavelengths_wanted.connect(commands["properties"].trigger)
        self.opening.wavelengths_given.connect(properties.give_wavelengths)
        self.opening.glimpsed.connect(self.image.show_glimpse)
        self.opening.recipe_wanted.connect(recipes.run)
        self.opening.several.dates_opened.connect(self.analysis.forms.turn_to)
        self.projects.stored.connect(self.opening.remember)
        self.analysis.forms.panel_wanted.connect(lambda: self.steps.go_to("step_find"))
        views.layers.chosen.connect(self.teaching.leave_for)
        views.analysis.teach.clicked.connect(self.teaching.start)
        views.analysis.check.clicked.connect(self.checking.start)
        self.checking.toggled.connect(views.sides.rest)
        self.checking.toggled.connect(details.hide_places)
        planes.previewed.connect(self.image.show_preview)
        views.planes.grid.chosen.connect(self.image.show_tile)
        views.image.canvas.view_changed.connect(planes.follow_image)
        self.image.drawn.connect(lambda: self.spectra.mark_band(self.image.scene_band))
        session.failed.connect(self._show_error)
        session.said.connect(self._show_message)
        session.changed.connect(self._refresh)
        for signal in (session.changed, session.endmembers_changed):
            signal.connect(self.pacer.pause)
        session.selection_changed.connect(commands.refresh)
        session.pixel_changed.connect(commands.refresh)
        session.editing_changed.connect(commands.refresh)
        self._add_own_commands()
        self.toolbar = Toolbar(commands, self.drawing)
        self.addToolBar(self.toolbar)
        self.setAcceptDrops(True)
        for plot in self.findChildren(QGraphicsView):
            plot.setAcceptDrops(False)
            plot.viewport().setAcceptDrops(False)
        tab_through(self.toolbar, *(dock.widget() for dock in (views.step_dock, *views.docks.values())), views.sides)
        self._refresh()

    @cached_property
    def batch(self) -> BatchController:
        return BatchController(self.session, self, self.analysis)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.PaletteChange and self.isVisible():
            self.session.palette_changed.emit()
        if event.type() != QEvent.Type.UpdateRequest:
            return super().event(event)
        self.pacer.request()
        return True

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.opening.several.open([url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile()])

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.projects.unsaved and not self._may_close:
            event.ignore()
            self.projects.when_safe(self.close_without_asking)
            return
        self.views.save_layout()
        self.analysis.stop()
        self.scatter.pause()
        self.hide()
        self.session.close()
        self.autosave.finish()
        self.closed.emit()

    def close_without_asking(self) -> None:
        self._may_close = True
        self.close()

    def _take_library(self, location: str) -> None:
        (self._take_classes if self.analysis.forms.wants_library else self.naming.load)(location)

    def _take_classes(self, location: str) -> None:
        then = "Press Run" if self.session.scene else "Open a scene and press Run"
        offer = ("Name materials from it instead", lambda: self.naming.load(location)) if self.session.scene else None
        text = f"{Path(location).name} is a library of classes. {then} to map them."
        self.analysis.forms.take_library(location, lambda: self.session.said.emit(text, offer))

    def _add_own_commands(self) -> None:
        self.commands.add("File", Command("quit", "&Quit", self.close, "Ctrl+Q"))
        self.commands.add("View", Command("reset_layout", "&Reset the layout", self.views.reset_layout))
        self.commands["deselect"].triggered.connect(self.views.sides.restore_sizes)
        add_theme_commands(self.commands)
        self.commands.menu("View").addActions([dock.toggleViewAction() for dock in self.views.docks.values()])
        self.commands.add("Analysis", Command("batch", "&Batch of files…", lambda: self.batch.show(), "Ctrl+Shift+B"))

    def _refresh(self) -> None:
        scene = self.session.scene
        names = [self.projects.path.name] if self.projects.path else []
        names += [scene.name] if scene else []
        self.setWindowTitle("• " * self.projects.unsaved + " – ".join([*names, "Endmix"]))
        self.views.analysis.teach.setVisible(bool(self.session.result and self.session.result.endmembers))
        self.views.analysis.check.setVisible(self.checking.subject is not None)
        self.commands.refresh()

    def _show_error(self, text: str) -> None:
        self.views.banner.say(text, error=True)

    def _show_message(self, text: str, offer: tuple | None) -> None:
        self.views.banner.say(text, offer=offer)
