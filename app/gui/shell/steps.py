"""The analyst's path: Open, Find, Teach, Check, Report."""

from collections.abc import Callable
from functools import cached_property, partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QKeySequence

from app.gui.base.actions import Command, Commands
from app.gui.base.session import Session
from app.gui.shell.layout import Views
from app.gui.shell.open_commands import OpenCommands
from app.model.validations import best_estimate, checked_at, class_map_of, with_its_checks
from widgets.views.shell.step_panel import StepPanel

TITLES = {
    "step_open": "Open a scene",
    "step_find": "Find what is in it",
    "teach": "Teach it your classes",
    "check": "Check the figures",
    "step_report": "Report",
}
"""By the command that goes to each step, in their order."""
NO_SCENE = "Open a cube or drop one on the window. Two dates, or several tiles, can be opened together."
UNCHECKED = "Its figures are unchecked, and the report says so. For ranges that you can defend, go back to Check."


class Steps(QObject):
    """Teach and Check last as long as their controllers are at work. Otherwise the step is the one last gone to."""

    teach_wanted = Signal()
    check_wanted = Signal()
    leaving = Signal()
    """The analyst has gone to another step, which ends any teaching or checking."""

    def __init__(self, session: Session, views: Views, ways_to_open: OpenCommands, commands: Commands) -> None:
        super().__init__(session)
        self._session, self._views, self._commands = session, views, commands
        self._resting, self._scene_id, self._is_labelling = "step_open", session.focus.scene_id, False
        self._shown: tuple[str, bool] | None = None

        def step(name: str, title: str, keys: str, tip: str, enabled: Callable[[], object]) -> Command:
            go, is_on = partial(self.go_to, name), lambda: self.current == name
            return Command(name, title, go, keys, tip=tip, enabled=enabled, checked=is_on)

        commands.add(
            "View",
            step("step_open", "&Open", "Ctrl+1", "Open a scene, and prepare it", lambda: True),
            step("step_find", "&Find", "Ctrl+2", "Find materials, minerals, change and more", lambda: session.scene),
            Command("teach", "T&each it your classes", partial(self._begin, "teach"), "Ctrl+T", "school-outline",
                    "Answer a few questions, and the map follows",
                    lambda: session.scene and not (session.searching or session.is_editing),
                    lambda: self.current == "teach"),
            Command("check", "Check the fi&gures", partial(self._begin, "check"), "Ctrl+U", "check-decagram-outline",
                    "Label a random sample, for areas with ranges that hold",
                    lambda: session.checkable, lambda: self.current == "check"),
            step("step_report", "&Report", "Ctrl+5", "Write a report, and export", lambda: session.result),
            submenu="&Go to a step",
        )  # fmt: skip
        for name, keys in (("teach", "Ctrl+3"), ("check", "Ctrl+4")):
            commands[name].setShortcuts([commands[name].shortcut(), QKeySequence(keys)])
        self.opening = StepPanel()
        self.opening.add_action("Open a file…", commands["open"], is_primary=True)
        self.opening.add_action("Open a folder…", commands["open_folder"])
        self.opening.add_menu("Recent", "history", ways_to_open.recent)
        self.opening.add_menu("Samples", "image-multiple-outline", ways_to_open.samples)
        views.add_step("step_open", self.opening)
        session.checking_changed.connect(self._show)
        session.teaching_changed.connect(self._take_teaching)
        session.changed.connect(self._follow)
        session.overview_changed.connect(self._describe)
        self._follow()

    @property
    def current(self) -> str:
        return "check" if self._session.is_checking else "teach" if self._session.lesson else self._resting

    def go_to(self, step: str) -> None:
        """Go to a step other than Teach and Check, which ends those."""
        self._resting = step
        self.leaving.emit()
        self._show()
        self._commands.refresh()

    def _begin(self, step: str) -> None:
        """Begin Teach or Check, on the map that the other one leaves on show."""
        if self.current != step:
            self.leaving.emit()
            (self.teach_wanted if step == "teach" else self.check_wanted).emit()
        self._commands.refresh()

    def set_labelling(self, is_labelling: bool) -> None:
        """Labelling a sample needs the whole column, and planning one does not."""
        self._is_labelling = is_labelling
        self._show()

    def offer_preparation(self) -> None:
        """Add to Open the commands that prepare a scene."""
        self.opening.add_heading("If the scene needs it")
        self.opening.add_action("Wavelengths, scale and crop…", self._commands["properties"])
        self.opening.add_action("Calibrate with white and dark…", self._commands["calibrate"])
        self.opening.add_action("Remove the background", self._commands["remove_background"])

    @cached_property
    def reporting(self) -> StepPanel:
        commands, panel = self._commands, StepPanel()
        panel.add_action("Write the PDF report…", commands["report"], is_primary=True)
        panel.add_action("Add districts or plots…", commands["add_districts"])
        panel.add_heading("For other programs, and for later")
        panel.add_action("Export maps and tables…", commands["export"])
        panel.add_action("Save a figure…", commands["figure"])
        panel.add_action("Save the project", commands["save"])
        self._views.add_step("step_report", panel)
        return panel

    def _take_teaching(self) -> None:
        if self._session.lesson:
            self._resting = "step_find"
        self._show()

    def _follow(self) -> None:
        session = self._session
        is_new_scene, self._scene_id = session.focus.scene_id != self._scene_id, session.focus.scene_id
        if session.scene is None:
            self._resting = "step_open"
        elif is_new_scene or session.searching or (self._resting == "step_report" and session.result is None):
            self._resting = "step_find"
        self._show()

    def _show(self) -> None:
        views, step = self._views, self.current
        needs_column = step == "teach" or (step == "check" and self._is_labelling)
        self._describe()  # first, since it builds the Report step's panel
        if (step, needs_column) != self._shown:
            self._shown = step, needs_column
            views.show_step(step, TITLES[step], needs_column=needs_column)
            if step in ("check", "step_report") and not needs_column:
                views.raise_list("Materials")

    def _describe(self) -> None:
        scene, result, overview = self._session.scene, self._session.result, self._session.overview
        if self.current == "step_open":
            holds = overview.contents.sentence if overview else ""
            self.opening.describe(*(scene.name, holds) if scene else ("No scene is open", NO_SCENE))
        elif self.current == "step_report" and result:
            subject, checks = with_its_checks(result, self._session.project.results_of(result.scene_id))
            check, has_figures = best_estimate(checks), bool(subject.endmembers or class_map_of(subject))
            standing = f"{checked_at(check)}." if check else UNCHECKED * has_figures
            self.reporting.describe(subject.title, standing)
