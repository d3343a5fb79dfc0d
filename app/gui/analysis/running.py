"""Runs the chosen tool, and plays its frames."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QKeySequence

from algorithms.errors import InputError, UnsettledError
from algorithms.interruption import right_of_way
from app.engine.catalog import all_tools
from app.engine.preparation.unsettled import UnsettledPreparationError
from app.engine.runs.carried_names import NEW_ROIS, after_rerun, with_new_rois_noted
from app.engine.runs.departures import with_departures
from app.engine.runs.execution import execute
from app.engine.runs.recipe_amending import answered
from app.engine.work import Departure, Frame, Progress, Update, Work
from app.gui.analysis.form_memory import FormMemory
from app.gui.analysis.keeping import Keeping
from app.gui.analysis.playback import Playback
from app.gui.analysis.result_notes import ResultNotes
from app.gui.analysis.tool_forms import FormState, ToolForms
from app.gui.base import dialogs
from app.gui.base.actions import Command, Commands
from app.gui.base.session import Focus, Session
from app.model.findings import FINDINGS, MINERALS
from app.model.notice import doubts_in
from app.model.recipe import Step
from app.model.result import Result
from widgets.views.analysis.analysis_panel import AnalysisPanel, RunState
from widgets.views.analysis.task_chooser import TaskChooser

COMPARE_AGAIN = "Compare the dates again"


class AnalysisController(QObject):
    preparation_asked = Signal(object, object)
    """A recipe's `UnsettledPreparationError`, and what to call with the value that the analyst chooses."""

    def __init__(self, session: Session, panel: AnalysisPanel, chooser: TaskChooser, commands: Commands) -> None:
        super().__init__(session)
        self._session, self._panel, self._chooser = session, panel, chooser
        self.runner = session.runner()
        self.playback = Playback(self)
        self._state: RunState = "idle"
        self._finished: Result | None = None
        """An answer that waits for the playback to reach it."""
        self._replayed: str | None = None
        """The id of the result that the frames lead to. Once another is current, the replay is put away."""
        self._skipping = self._stepping = False
        self._launched_from: FormState | None = None
        self._repeated: str | None = None
        """The id of the result whose task is being run again."""
        self._began_at = session.focus
        self._refined_by: dict[str | None, str] = {}
        """The id of a comparison of dates, by that of materials from which a run brings it up to date."""
        self._keeping = Keeping(session, panel.keep)
        self.forms = ToolForms(session, panel, chooser, commands)
        self._memory = FormMemory(session, self.forms)
        self.remedy_wanted = ResultNotes(session, panel).remedy_wanted

        for button, action in (
            (panel.run, self.run),
            (panel.pause, self.toggle_pause),
            (panel.step, self.step),
            (panel.stop, self.stop),
            (panel.skip, self.skip),
            (panel.back, self.skip),
        ):
            button.clicked.connect(action)
        self.forms.chosen.connect(self._show_state)
        panel.departures.itemClicked.connect(lambda item: self._go_to_departure(panel.departures.row(item)))
        panel.scrubber.valueChanged.connect(self._scrub)
        self.runner.news.connect(self._take_news)
        self.runner.failed.connect(self.stop)
        self.playback.moved.connect(self._show_frame)
        self.playback.caught_up.connect(self._deliver)
        session.scene_changed.connect(self._abandon)
        session.changed.connect(self._refresh)
        commands.add(
            "Analysis",
            Command("run", "&Run", self.run, "F5", "play", enabled=lambda: session.scene),
            Command("pause", "&Pause or resume", self.toggle_pause, "F6", enabled=lambda: self.under_way),
            Command("step", "S&tep", self.step, "F7", enabled=lambda: session.scene),
            Command("skip", "S&kip to the result", self.skip, "F8", enabled=lambda: self.under_way),
            Command("stop", "&Stop", self.stop, "Ctrl+.", enabled=lambda: self.under_way),
        )
        commands["run"].setShortcuts([QKeySequence("F5"), QKeySequence("Ctrl+R")])

    @property
    def under_way(self) -> bool:
        return self._state in ("running", "paused")

    def begin(self, tool: str) -> None:
        """Put up a tool's form, and ask for the files that it needs."""
        self.forms.offer(tool)
        self.forms.ask_for_lacking()

    def _run_tool(self, tool: str) -> None:
        self.forms.choose(tool)
        self.run()

    def run(self) -> None:
        with right_of_way():
            if self.under_way or self._start():
                self._set_state("running")

    def refine(self, earlier: Result, name: str, materials_id: str) -> None:
        """In the form of `earlier`, choose those materials as the named input. A run from them may take its place."""
        self.forms.choose(earlier.origin.tool)
        self.forms.choose_input(name, materials_id)
        self._refined_by[materials_id] = earlier.id
        self._show_state()

    def _refined_from(self, focus: Focus) -> Result | None:
        return self._session.project.result(self._refined_by.get(focus.result_id))

    def toggle_pause(self) -> None:
        if self.under_way:
            self._set_state("running" if self._state == "paused" else "paused")

    def step(self) -> None:
        if not self.under_way and not self.playback.at_end:
            self.playback.go_to(self.playback.position + 1)
            return
        if not (self.under_way or self._start()):
            return
        self._set_state("paused")
        self._stepping = True
        self._take_step()

    def skip(self) -> None:
        if not self.under_way and self.playback.frames:
            self.playback.go_to(len(self.playback.frames) - 1)
        if self.under_way:
            self._skipping = True
            self._set_state("running")
            self._take_news([])

    def stop(self) -> None:
        if self.under_way:
            self.runner.cancel()
            self.playback.clear()
            self._session.show_passing(None)
            self._end()
            if replace(self._began_at, layer=None) == self._session.focus:
                self._session.look_at(self._began_at)
            self.playback.moved.emit()

    def _abandon(self) -> None:
        if self.under_way:
            self.stop()
            self._session.said.emit("The run was stopped, because its scene was changed or left.", None)

    def run_work(self, begin: Callable[[], Work[Result]]) -> None:
        """In place of the form's tool, such as for a button that needs no settings."""
        if not self.under_way:
            self._launch(begin)
            self._set_state("running")

    def run_recipe(self, recipe: Step, begin: Callable[[Step], Work[Result]]) -> None:
        """Run `begin(recipe)`. If that raises a question, ask it, and run again with the answer in the recipe."""

        def ask_or_report(error: Exception) -> None:
            if not isinstance(error, UnsettledError) or all(
                answered(recipe, error, each) == recipe for each in error.options.values()
            ):
                self.runner.report(error)
                return
            self._ask(error, "Run a recipe", lambda value: self.run_recipe(answered(recipe, error, value), begin))

        if not self.under_way:
            self._launch(partial(begin, recipe), ask_or_report)
            self._set_state("running")

    def _start(self) -> bool:
        scene, tool = self._session.scene, self.forms.tool
        if scene is None:
            return False
        try:
            parameters, inputs = self.forms.settings(scene)
        except InputError as error:
            self._session.failed.emit(str(error))
            return False
        self._launch(lambda: execute(tool, inputs(), parameters), partial(self._ask_or_report, tool.name))
        self._launched_from = self.forms.states()[tool.name]
        self._repeated = self._session.focus.result_id if self._memory.is_repeat else None
        return True

    def _ask_or_report(self, tool: str, error: Exception) -> None:
        """Put a tool's question to the analyst, and run again with the answer in its form."""
        if not isinstance(error, UnsettledError) or error.setting not in self._panel.forms[tool].editors:
            self.runner.report(error)
            return

        def answer(value: object) -> None:
            self.forms.choose(tool)
            self.forms.set_values(tool, {error.setting: value})
            self.run()

        self._ask(error, all_tools()[tool].title, answer)

    def _ask(self, error: UnsettledError, title: str, answer: Callable[[object], object]) -> None:
        self.stop()
        if isinstance(error, UnsettledPreparationError):
            self.preparation_asked.emit(error, answer)
            return
        answers = {label.replace("&", "&&"): partial(answer, value) for label, value in error.options.items()}
        dialogs.ask(self._panel.window(), title, error.question, answers)

    def _launch(self, begin: Callable[[], Work[Result]], on_error: Callable[[Exception], object] | None = None) -> None:
        self.playback.clear()
        self._finished = self._replayed = self._launched_from = self._repeated = None
        self._began_at = self._session.focus
        self._session.said.emit("", None)
        self._session.show_passing(None)
        self._session.show_layer(None)
        self._session.progressed.emit(self, Progress("Starting"))
        overview = self._session.overview
        self.runner.start(
            lambda: with_departures(begin(), overview.scene, overview.thumbnail) if overview else begin(),
            self._finish,
            on_error=on_error,
        )

    def _set_state(self, state: RunState) -> None:
        self._state = state
        self._session.searching = self.under_way
        self.runner.allow(0 if state == "paused" else None)
        if state == "running":
            self.playback.play()
        else:
            self.playback.pause()
        self._session.changed.emit()

    def _take_step(self) -> None:
        if not self.playback.at_end:
            self._stepping = False
            self.playback.go_to(self.playback.position + 1)
        elif self._finished:
            self._deliver()
        else:
            self.runner.allow(1)

    def _take_news(self, updates: list[Update]) -> None:
        self.playback.extend([update for update in updates if isinstance(update, Frame)])
        if self._skipping:
            self.playback.go_to(len(self.playback.frames) - 1)
        elif self._stepping and not self.playback.at_end:
            self._take_step()
        if updates and isinstance(updates[-1], Progress) and self.playback.at_end:
            self._session.progressed.emit(self, updates[-1])

    def _finish(self, result: Result) -> None:
        self._finished = result
        if self.playback.at_end and (self._state == "running" or self._stepping):
            self._deliver()

    def _deliver(self) -> None:
        if self._finished is None:
            return
        session, project, began_on = self._session, self._session.project, self._session.focus.scene_id
        results = (*project.results_of(self._finished.scene_id), session.result)
        result = self._keeping.in_place_of(self._refined_from(self._began_at), self._finished)
        if result is None:
            if (last := project.result(self._repeated)) and self._keeping.is_replaced(last, self._finished):
                project = project.without(last.id)
            result = replace(self._finished, title=project.unused_title(self._finished.title, self._finished.scene_id))
        earlier = [each for each in results if each and each.endmembers and each.scene_id == result.scene_id]
        result = after_rerun(earlier, result)
        if result.product:
            name = project.unused_scene_name(result.product.name)
            result = replace(result, product=replace(result.product, name=name))
        result = with_new_rois_noted(session.result, result, [roi.name for roi in session.rois])
        if self._launched_from:
            self._memory.note(result, self._launched_from)
        # The run is over before the commit, which may move to a scene that it made.
        self._replayed, self._state, session.searching = result.id, "idle", False
        session.commit(
            f"Run {result.title}", project.with_result(result), Focus(result.scene_id, result.id, result.first_layer)
        )
        self._end()
        self._announce(result, began_on)
        session.ran.emit(session.project.result(result.id) or result)

    def _announce(self, result: Result, began_on: str | None) -> None:
        """Its first doubt if it has any, and the way on."""
        session, tool, doubts = (
            self._session,
            all_tools()[result.origin.tool],
            doubts_in(result.notices_naming(result.shown_names)),
        )
        if doubts and result.product:
            session.said.emit(doubts[0], ("Back to the cube", partial(session.look_at, Focus(began_on))))
        elif following := all_tools().get(tool.leads_to):
            offer = (f"Next: {following.title}", partial(self.forms.go_on, tool.name, following.name))
            session.said.emit(doubts[0] if doubts else f"{result.title} is done.", offer)
        elif any(each["kind"] == MINERALS for each in result.figures.get(FINDINGS, ())):
            text = doubts[0] if doubts else "This ground is mostly bare, and shows the absorptions of minerals."
            session.said.emit(text, (f"Next: {all_tools()[MINERALS].title}", partial(self._run_tool, MINERALS)))
        elif news := doubts or [each.text for each in result.notices if each.text.startswith(NEW_ROIS)]:
            session.said.emit(news[0], None)

    def _end(self) -> None:
        self._finished, self._skipping, self._stepping = None, False, False
        self._session.progressed.emit(self, None)
        self._set_state("idle")
        self._show_frame()

    def _scrub(self, position: int) -> None:
        if self._state == "running":
            self._set_state("paused")
        self.playback.go_to(position)

    def _show_frame(self) -> None:
        frame = self.playback.frame
        if frame is not None:
            on_result = not self.under_way and self.playback.at_end
            reasons = {each.id: each.reason for _, each in self._departures()}
            self._session.show_passing(*(None, None, None) if on_result else (frame.endmembers, frame.planes, reasons))
            text = f"{frame.stage} · iteration {frame.iteration}"
            text += f" · {len(frame.endmembers)} candidates" * bool(frame.endmembers)
            done = self.playback.position / len(self.playback.frames) if self._finished or not self.under_way else None
            self._session.progressed.emit(self, None if on_result else Progress(text, done))
        gone = [(each.colour, f"{each.name.rpartition(' ')[2]}: {each.reason}") for _, each in self._departures()]
        self._panel.show_departures(gone if self._session.is_replaying else None)
        self._panel.set_replay(self.playback.position, len(self.playback.frames))
        self._panel.back.setVisible(not self.under_way and not self.playback.at_end)

    def _departures(self) -> list[tuple[int, Departure]]:
        """Up to the frame on show, each after the place of its own."""
        frames = self.playback.frames[: self.playback.position + 1]
        return [(at, each) for at, frame in enumerate(frames) for each in frame.departures]

    def _go_to_departure(self, row: int) -> None:
        """To the last moment of that candidate. The list has the latest first."""
        if 0 <= row < len(gone := self._departures()):
            place, departure = gone[-1 - row]
            QTimer.singleShot(0, self, lambda: self._scrub(place - 1))  # which refills the list
            self._session.highlight(departure.id)

    def _show_state(self) -> None:
        self._panel.set_state(self._state if self._session.scene else "unable", is_repeat=self._memory.is_repeat)
        refined = self._refined_from(self._session.focus)
        if refined and self._state == "idle" and refined.origin.tool == self.forms.tool.name:
            self._panel.run.setText(COMPARE_AGAIN)
        self._chooser.summary.setHidden(self._memory.is_repeat)  # its room goes to the result's own controls

    def _refresh(self) -> None:
        result = self._session.result
        self._show_state()
        if self.under_way or not self.playback.frames:
            return
        if result is None or result.id != self._replayed:
            self.playback.clear()
            self._session.progressed.emit(self, None)
            self.playback.moved.emit()
        elif not (self._session.passing or self._session.passing_planes) and not self.playback.at_end:
            self.playback.go_to(len(self.playback.frames) - 1)
