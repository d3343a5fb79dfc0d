"""Runs the chosen tool, and plays its frames."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from algorithms.errors import InputError
from algorithms.interruption import right_of_way
from app.engine.catalog import all_tools, default_tool
from app.engine.runs.carried_names import after_rerun
from app.engine.runs.execution import execute
from app.engine.work import Frame, Progress, Update, Work
from app.gui.analysis.playback import Playback
from app.gui.analysis.tool_forms import ToolForms
from app.gui.base.actions import Command, Commands
from app.gui.base.session import Focus, Session
from app.model.notice import Notice, Remedy, doubts_in, note, notes_in
from app.model.result import Result
from app.model.scene import Scene
from widgets.parts.controls import select
from widgets.parts.doubts_box import Doubt
from widgets.views.analysis.analysis_panel import AnalysisPanel, RunState


class AnalysisController(QObject):
    remedy_wanted = Signal(object)

    def __init__(self, session: Session, panel: AnalysisPanel, commands: Commands) -> None:
        super().__init__(session)
        self._session, self._panel = session, panel
        self.runner = session.runner()
        self.playback = Playback(self)
        self._state: RunState = "idle"
        self._finished: Result | None = None
        """An answer that waits for the playback to reach it."""
        self._replayed: str | None = None
        """The id of the result that the frames lead to. Once another is current, the replay is put away."""
        self._skipping = self._stepping = False
        self._remedies: list[Remedy | None] = []
        self.forms = ToolForms(session, panel)

        for button, action in (
            (panel.run, self.run),
            (panel.pause, self.toggle_pause),
            (panel.step, self.step),
            (panel.stop, self.stop),
            (panel.skip, self.skip),
            (panel.back, self.skip),
        ):
            button.clicked.connect(action)
        panel.doubts.remedy_clicked.connect(lambda at: self.remedy_wanted.emit(self._remedies[at]))
        panel.scrubber.valueChanged.connect(self._scrub)
        self.runner.news.connect(self._take_news)
        self.runner.failed.connect(self.stop)
        self.playback.moved.connect(self._show_frame)
        self.playback.caught_up.connect(self._deliver)
        session.scene_changed.connect(self._abandon)
        session.changed.connect(self._refresh)
        commands.add(
            "Analysis",
            Command("find", "&Find endmembers", self.find_endmembers, "F5", "play",
                    "Find the scene's materials", lambda: session.scene and not self.under_way),
            Command("run", "&Run the chosen method", self.run, "Ctrl+R", enabled=lambda: session.scene),
            Command("pause", "&Pause or resume", self.toggle_pause, "F6", enabled=lambda: self.under_way),
            Command("step", "S&tep", self.step, "F7", enabled=lambda: session.scene),
            Command("skip", "S&kip to the result", self.skip, "F8", enabled=lambda: self.under_way),
            Command("stop", "&Stop", self.stop, "Ctrl+.", enabled=lambda: self.under_way),
        )  # fmt: skip

    @property
    def under_way(self) -> bool:
        return self._state in ("running", "paused")

    def find_endmembers(self) -> None:
        default = default_tool()
        if self.forms.tool.purpose != default.purpose:
            select(self._panel.method, default.name)
        self.run()

    def run(self) -> None:
        with right_of_way():
            if self.under_way or self._start():
                self._set_state("running")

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

    def _start(self) -> bool:
        scene, tool = self._session.scene, self.forms.tool
        if scene is None:
            return False
        try:
            parameters, inputs = self.forms.settings(scene)
        except InputError as error:
            self._session.failed.emit(str(error))
            return False
        self._launch(lambda: execute(tool, inputs(), parameters))
        return True

    def _launch(self, begin: Callable[[], Work[Result]]) -> None:
        self.playback.clear()
        self._finished = self._replayed = None
        self._session.said.emit("", None)
        self._session.show_passing(None)
        self._session.show_layer(None)
        self._session.progressed.emit(self, Progress("Starting"))
        self.runner.start(begin, self._finish)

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
        result = replace(self._finished, title=project.unused_title(self._finished.title, self._finished.scene_id))
        results = (*project.results_of(result.scene_id), session.result)
        earlier = [each for each in results if each and each.endmembers and each.scene_id == result.scene_id]
        result = after_rerun(earlier, result)
        if result.product:
            name = project.unused_scene_name(result.product.name)
            result = replace(result, product=replace(result.product, name=name))
        # The run is over before the commit, which may move to a scene that it made.
        self._replayed, self._state, session.searching = result.id, "idle", False
        session.commit(
            f"Run {result.title}", project.with_result(result), Focus(result.scene_id, result.id, result.first_layer)
        )
        self._end()
        self._announce(result, began_on)
        session.ran.emit(result)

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
        elif doubts:
            session.said.emit(doubts[0], None)

    def _end(self) -> None:
        self._finished, self._skipping, self._stepping = None, False, False
        self._session.progressed.emit(self, None)
        self._set_state("idle")

    def _scrub(self, position: int) -> None:
        if self._state == "running":
            self._set_state("paused")
        self.playback.go_to(position)

    def _show_frame(self) -> None:
        frame = self.playback.frame
        if frame is not None:
            on_result = not self.under_way and self.playback.at_end
            self._session.show_passing(*(None, None) if on_result else (frame.endmembers, frame.planes))
            text = f"{frame.stage} · iteration {frame.iteration}"
            text += f" · {len(frame.endmembers)} endmembers" * bool(frame.endmembers)
            done = self.playback.position / len(self.playback.frames) if self._finished or not self.under_way else None
            self._session.progressed.emit(self, None if on_result else Progress(text, done))
        self._panel.set_replay(self.playback.position, len(self.playback.frames))
        self._panel.back.setVisible(not self.under_way and not self.playback.at_end)

    def _refresh(self) -> None:
        scene, result = self._session.scene, self._session.result
        self._panel.set_state(self._state if scene else "unable")
        notices = (
            *_staleness(result, scene),
            *(result.notices_naming(result.shown_names) if result else ()),
            *(scene.notices if scene else ()),
        )
        # A scene that a result made repeats that result's doubts.
        doubts = [notice for notice in dict.fromkeys(notices) if notice.is_doubt]
        self._remedies = [
            None if self.under_way or not (notice.remedy and notice.remedy.caption) else notice.remedy
            for notice in doubts
        ]
        shown = [
            Doubt(each.text, remedy.caption if remedy else "")
            for each, remedy in zip(doubts, self._remedies, strict=True)
        ]
        self._panel.set_notices(shown, notes_in(notices))
        if self.under_way or not self.playback.frames:
            return
        if result is None or result.id != self._replayed:
            self.playback.clear()
            self._session.progressed.emit(self, None)
            self.playback.moved.emit()
        elif not (self._session.passing or self._session.passing_planes) and not self.playback.at_end:
            self.playback.go_to(len(self.playback.frames) - 1)


def _staleness(result: Result | None, scene: Scene | None) -> list[Notice]:
    if result and scene and result.endmembers and scene.bad_bands & set(result.endmembers.kept_bands.tolist()):
        return [note("These endmembers were found with bands that are now marked bad. Run again to leave those out.")]
    return []
