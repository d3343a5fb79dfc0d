"""The analyst's path: Open, Find, Teach, Check, Report."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtGui import QKeySequence

from app.gui.base.actions import Command, Commands
from app.gui.base.session import Session
from app.gui.checking import CheckController
from app.gui.files import OpeningController
from app.gui.shell.layout import Views
from app.gui.teaching import TeachController
from app.model.validations import best_estimate, class_map_of, with_its_checks
from widgets.views.shell.step_panel import button_for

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

    def __init__(
        self,
        session: Session,
        views: Views,
        opening: OpeningController,
        teaching: TeachController,
        checking: CheckController,
        commands: Commands,
    ) -> None:
        super().__init__(session)
        self._session, self._views, self._commands = session, views, commands
        self._teaching, self._checking = teaching, checking
        self._resting, self._is_checking, self._scene_id = "step_open", False, session.focus.scene_id
        self._shown: tuple[str, bool] | None = None

        def step(name: str, title: str, keys: str, tip: str, enabled: Callable[[], object]) -> Command:
            go, is_on = partial(self.go_to, name), lambda: self.current == name
            return Command(name, title, go, keys, tip=tip, enabled=enabled, checked=is_on)

        commands.add(
            "View",
            step("step_open", "&Open", "Ctrl+1", "Open a scene, and prepare it", lambda: True),
            step("step_find", "&Find", "Ctrl+2", "Find materials, minerals, change and more", lambda: session.scene),
            step("step_report", "&Report", "Ctrl+5", "Write a report, and export", lambda: session.result),
            submenu="&Go to a step",
        )
        for name, keys in (("teach", "Ctrl+3"), ("check", "Ctrl+4")):
            commands[name].setShortcuts([commands[name].shortcut(), QKeySequence(keys)])
        self._add_buttons(opening)
        checking.toggled.connect(self._take_checking)
        checking.finished.connect(partial(self.go_to, "step_report"))
        views.check.page_changed.connect(self._show)
        session.teaching_changed.connect(self._take_teaching)
        session.changed.connect(self._follow)
        session.overview_changed.connect(self._describe)
        self._follow()

    @property
    def current(self) -> str:
        return "check" if self._is_checking else "teach" if self._session.lesson else self._resting

    def go_to(self, step: str) -> None:
        """Go to a step other than Teach and Check, which ends those."""
        self._resting = step
        self._teaching.finish()
        self._checking.leave()
        self._show()
        self._commands.refresh()

    def _add_buttons(self, opening: OpeningController) -> None:
        commands, first, last = self._commands, self._views.opening, self._views.reporting
        first.add_action("Open a file…", commands["open"], is_primary=True)
        first.add_action("Open a folder…", commands["open_folder"])
        first.add_menu("Recent", "history", opening.recent)
        first.add_menu("Samples", "image-multiple-outline", opening.samples)
        first.add_heading("If the scene needs it")
        first.add_action("Wavelengths, scale and crop…", commands["properties"])
        first.add_action("Calibrate with white and dark…", commands["calibrate"])
        first.add_action("Remove the background", commands["remove_background"])
        last.add_action("Write the PDF report…", commands["report"], is_primary=True)
        last.add_action("Add districts or plots…", commands["add_districts"])
        last.add_heading("For other programs, and for later")
        last.add_action("Export maps and tables…", commands["export"])
        last.add_action("Save a figure…", commands["figure"])
        last.add_action("Save the project", commands["save"])
        self._views.check.plan.add_other_way(button_for("Compare with field plots…", commands["validate"]))

    def _take_checking(self, is_on: bool) -> None:
        self._is_checking = is_on
        if is_on:
            self._teaching.stop()
            self._views.image.compare.setChecked(False)  # it could show the map's answer
        self._show()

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
        needs_column = step == "teach" or (step == "check" and views.check.is_labelling)
        if (step, needs_column) != self._shown:
            self._shown = step, needs_column
            panels = (views.opening, views.analysis, views.teach, views.check, views.reporting)
            views.show_step(dict(zip(TITLES, panels, strict=True))[step], TITLES[step], needs_column=needs_column)
            if step in ("check", "step_report") and not needs_column:
                views.raise_list("Materials")
        self._describe()

    def _describe(self) -> None:
        scene, result, overview = self._session.scene, self._session.result, self._session.overview
        if self.current == "step_open":
            holds = overview.contents.sentence if overview else ""
            self._views.opening.describe(*(scene.name, holds) if scene else ("No scene is open", NO_SCENE))
        elif self.current == "step_report" and result:
            subject, checks = with_its_checks(result, self._session.project.results_of(result.scene_id))
            check, has_figures = best_estimate(checks), bool(subject.endmembers or class_map_of(subject))
            standing = f"Checked at {check.figures['answered']:,} random places." if check else UNCHECKED * has_figures
            self._views.reporting.describe(subject.title, standing)
