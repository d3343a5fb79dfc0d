"""All that the window does with files, scenes and results: it makes their controllers, and joins them."""

from functools import cached_property, partial
from pathlib import Path

from PySide6.QtCore import QObject

from app.gui.analysis import AnalysisController
from app.gui.base.actions import Command
from app.gui.base.scene_editing import SceneEditor
from app.gui.batch import BatchController, OtherSceneController, RecipeController
from app.gui.checking import CheckController, Lapses
from app.gui.dates import DateMaterials, DatesController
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
from app.gui.image import ImageController, PixelReadout, SecondLayerController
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
from app.gui.rois import RoiDrawingController, RoiListController, RoiOverlayController, ThresholdController
from app.gui.shell.beside_the_map import BesideTheMap
from app.gui.shell.frame import Frame
from app.gui.shell.side_views import Side, SideViews
from app.gui.shell.theme import add_theme_commands
from app.gui.teaching import AnswerMarking, LessonMapper, TeachController
from widgets.views.analysis.analysis_panel import AnalysisPanel
from widgets.views.analysis.task_chooser import TaskChooser
from widgets.views.checking.check_panel import CheckPanel
from widgets.views.dates.dates_panel import DatesPanel
from widgets.views.materials.count_panel import CountPanel
from widgets.views.shell.step_panel import button_for
from widgets.views.teaching.teach_panel import TeachPanel


class Workbench(QObject):
    """Its parts are made in the order in which their commands stand in the menus."""

    def __init__(self, window: Frame) -> None:
        super().__init__(window)
        self._window = window
        self._session, self._views, self._commands = window.session, window.views, window.commands
        self._make_files()
        self._make_find()
        self._make_scene_parts()
        self._join_files()
        self._join_steps()
        self._add_window_commands()
        window.toolbar.add_tools(self.drawing)
        self._views.add_step("step_find", self.find_panel)  # last, so that Tab takes in all that was added
        self._session.changed.connect(self._refresh)
        self._refresh()

    def _make_files(self) -> None:
        session, window, commands = self._session, self._window, self._commands
        self.opening = OpeningController(session, window)
        AllowedFolders(session, window, commands)
        self.projects = ProjectController(session, window, commands)
        self.autosave = AutosaveController(session, window, self.projects)
        window.closed.connect(self.autosave.finish)
        reports = ReportChoices(session)
        ExportController(session, window, commands, reports)
        ReportController(session, window, commands, reports)
        LayersController(session, self._views.layers, commands)

    def _make_find(self) -> None:
        self.tasks, self.count, self.dates = TaskChooser(), CountPanel(), DatesPanel()
        self.find_panel = AnalysisPanel(self.tasks)
        self.find_panel.sections.addWidget(self.count)
        self.find_panel.first_section.addWidget(self.dates)
        self.analysis = AnalysisController(self._session, self.find_panel, self.tasks, self._commands)

    def _make_scene_parts(self) -> None:
        session, window, views, commands = self._session, self._window, self._views, self._commands
        self.image = ImageController(session, views.image, commands)
        second = SecondLayerController(session, views.image, self.image)
        PixelReadout(session, window.status.readout, self.image, views.image)
        overlay = RoiOverlayController(session, views.image.canvas)
        self.drawing = RoiDrawingController(session, views.image.canvas, overlay, commands)
        scene_editor = SceneEditor(session)
        ThresholdController(session, views.image, self.image, self.drawing, scene_editor, commands)
        self.rois = RoiListController(session, views.rois, commands)

        editor = ResultEditor(session)
        CountController(session, self.count, editor, commands)
        endmembers = EndmembersController(session, views.endmembers, editor, self.analysis, commands)
        ClassAreasController(session, views.classes, views.endmembers)
        RemedyController(session, editor, endmembers, self.analysis)
        GuessController(session, views.endmembers, editor, commands)
        self.naming = NamingController(session, views.endmembers, endmembers, self.rois, commands)
        PurestController(session, views.image.canvas, views.endmembers, commands)
        self.lesson_mapper = LessonMapper(session)
        Lapses(session)

        self.sides = SideViews(session, views, self.image, self.rois, self.analysis, editor, commands)
        BesideTheMap(session, views, self.sides, self.analysis, self.drawing)
        subjects = partial(subjects_of, session, views.image, self.image, second, self.sides)
        figures = FigureController(session, window, subjects, commands)
        self.sides.profile.figure_wanted.connect(lambda: figures.show("Profile"))
        DatesController(session, self.dates, second)
        date_materials = DateMaterials(session, self.dates.name, self.analysis)
        date_materials.details_wanted.connect(partial(views.sides.bring, Side.DETAILS))
        self.dates.name.clicked.connect(partial(views.raise_list, "Materials"))
        LayerConversion(session, views.layers, commands)
        self.compare = CompareController(session, window, commands)

        self._properties = PropertiesController(session, window, views.layers, scene_editor, commands)
        CalibrationController(session, window, scene_editor, self.analysis, commands)
        MasksController(session, window, scene_editor, self.analysis, lambda: endmembers.selected, commands)
        views.endmembers.list.addAction(commands["mask_material"])
        views.rois.list.addActions([commands["keep_rois"], commands["mask_rois"]])
        BandsController(session, window, scene_editor, lambda: self.sides.spectra.in_range, commands)
        SceneExportController(session, window, commands)
        self._recipes = RecipeController(session, window, self.analysis, commands)
        self.other_scene = OtherSceneController(session, window, self.analysis, self.opening, commands.menu("Analysis"))
        self.help = HelpController(session, window, commands)

    def _join_files(self) -> None:
        opening = self.opening
        opening.project_wanted.connect(self.projects.open)
        opening.rois_wanted.connect(self.rois.import_file)
        opening.library_wanted.connect(self._take_library)
        opening.classes_wanted.connect(self._take_classes)
        opening.wavelengths_wanted.connect(self._commands["properties"].trigger)
        opening.wavelengths_given.connect(self._properties.give_wavelengths)
        opening.glimpsed.connect(self.image.show_glimpse)
        opening.recipe_wanted.connect(self._recipes.run)
        opening.several.dates_opened.connect(self.analysis.forms.turn_to)
        for signal in (opening.opened, self.projects.stored):
            signal.connect(self._window.ways_to_open.remember)

    def _join_steps(self) -> None:
        session, steps = self._session, self._window.steps
        steps.offer_preparation()
        for signal in (steps.teach_wanted, self.find_panel.teach.clicked):
            signal.connect(lambda: self.teaching.start())
        for signal in (steps.check_wanted, self.find_panel.check.clicked):
            signal.connect(lambda: self.checking.start())
        self.analysis.forms.panel_wanted.connect(partial(steps.go_to, "step_find"))
        self._commands.menu("Analysis").addSeparator()
        self._commands.menu("Analysis").addActions([self._commands["teach"], self._commands["check"]])
        self._commands.add(
            "Analysis",
            Command("teach_anew", "Teach from &nothing", lambda: self.teaching.start(anew=True),
                    enabled=self._commands["teach"].isEnabled),
            Command("validate", "Compare with field p&lots…", partial(self.analysis.begin, "validate"),
                    tip="Compare the map with plots whose cover you know", enabled=lambda: session.endmembers),
        )  # fmt: skip

    def _add_window_commands(self) -> None:
        commands, views = self._commands, self._views
        commands.add("File", Command("quit", "&Quit", self._window.close, "Ctrl+Q"))
        commands.add("View", Command("reset_layout", "&Reset the layout", views.reset_layout))
        commands["deselect"].triggered.connect(views.sides.restore_sizes)
        add_theme_commands(commands)
        commands.menu("View").addActions([dock.toggleViewAction() for dock in views.docks.values()])
        commands.add("Analysis", Command("batch", "&Batch of files…", lambda: self.batch.show(), "Ctrl+Shift+B"))

    @cached_property
    def teaching(self) -> TeachController:
        session, views, canvas = self._session, self._views, self._views.image.canvas
        views.add_step("teach", panel := TeachPanel())
        teaching = TeachController(session, panel, canvas, self.image, self.drawing, self._commands)
        AnswerMarking(session, teaching.follower, canvas, self.sides.scatter)
        views.layers.chosen.connect(teaching.leave_for)
        self._window.steps.leaving.connect(teaching.finish)
        return teaching

    @cached_property
    def checking(self) -> CheckController:
        views, steps, panel = self._views, self._window.steps, CheckPanel()
        panel.plan.add_other_way(button_for("Compare with field plots…", self._commands["validate"]))
        panel.page_changed.connect(lambda: steps.set_labelling(panel.is_labelling))
        views.add_step("check", panel)
        checking = CheckController(self._session, panel, views.image.canvas, self.image, self._commands)
        # Another layer could show the map's answer.
        self._session.checking_changed.connect(lambda: views.image.compare.setChecked(False))
        checking.finished.connect(partial(steps.go_to, "step_report"))
        steps.leaving.connect(checking.leave)
        return checking

    @cached_property
    def batch(self) -> BatchController:
        return BatchController(self._session, self._window, self.analysis)

    def _take_library(self, location: str) -> None:
        (self._take_classes if self.analysis.forms.wants_library else self.naming.load)(location)

    def _take_classes(self, location: str) -> None:
        then = "Press Run" if self._session.scene else "Open a scene and press Run"
        offer = ("Name materials from it instead", lambda: self.naming.load(location)) if self._session.scene else None
        text = f"{Path(location).name} is a library of classes. {then} to map them."
        self.analysis.forms.take_library(location, lambda: self._session.said.emit(text, offer))

    def _refresh(self) -> None:
        session, scene = self._session, self._session.scene
        names = [self.projects.path.name] if self.projects.path else []
        names += [scene.name] if scene else []
        self._window.setWindowTitle("• " * self.projects.unsaved + " – ".join([*names, "Endmix"]))
        self.find_panel.teach.setVisible(bool(session.result and session.result.endmembers))
        self.find_panel.check.setVisible(session.checkable is not None)
        self._commands.refresh()
