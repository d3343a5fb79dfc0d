"""Begins, continues and ends a check. It lives in a result of its own, so it is saved and undone like any other."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from weakref import WeakKeyDictionary

from PySide6.QtCore import QObject, Signal

from app.engine.checking.check import SAMPLE_TABLE, Check, without_strata
from app.engine.checking.continuing import SEED, Imported, blank_result, holding, imported, reopened
from app.engine.checking.places import ANSWERS
from app.engine.checking.stratifying import StratifiedMap
from app.engine.inputs.cover_maps import cover_map_of
from app.formats.rois.opening_and_saving import place_kinds, save_places
from app.gui.base import dialogs
from app.gui.base.actions import Commands
from app.gui.base.session import Focus, Session
from app.gui.checking.labelling import Labelling
from app.gui.checking.planning import Planning
from app.gui.image import ImageController
from app.model.notice import doubts_in
from app.model.result import Result
from app.model.suggestions import guessed_names, namesakes
from app.model.validations import samples_of
from app.report.check_text import check_in_brief
from widgets.parts.image.image_canvas import ImageCanvas
from widgets.views.checking.check_panel import CheckPanel


@dataclass(frozen=True)
class Opened:
    subject: Result
    result_id: str | None
    """That of its check, which the project lacks until a sample is drawn."""
    map: StratifiedMap | None = None
    """None while it is being read."""


class CheckController(QObject):
    finished = Signal()
    """The analyst is done with a sample, and the next step is the report."""

    def __init__(
        self, session: Session, panel: CheckPanel, canvas: ImageCanvas, image: ImageController, commands: Commands
    ) -> None:
        super().__init__(session)
        self._session, self._panel, self._runner = session, panel, session.runner()
        self._commands = commands
        self._opened: Opened | None = None
        self._checks: WeakKeyDictionary[Result, Check] = WeakKeyDictionary()
        self._shown: Result | None = None
        self._planning, self.labelling = Planning(panel.plan), Labelling(session, panel, canvas, image)
        self.labelling.answered.connect(lambda check, words: self._commit(f"Answer {words}", check))
        session.changed.connect(self._follow)
        panel.done.clicked.connect(self._finish)
        panel.bring.clicked.connect(self._ask_for_answers)
        panel.plan.start.clicked.connect(self._draw)
        panel.places.more.clicked.connect(self._plan)
        panel.places.export.clicked.connect(self._export)

    def start(self) -> None:
        """Go on with the check that is selected, or with the map's last, or else plan one."""
        session, subject = self._session, self._session.checkable
        if subject is None or (scene := session.scene) is None:
            return
        checks = samples_of(subject, session.project.results_of(scene.id))
        own = session.result if session.result in checks else next(reversed(checks), None)
        session.is_checking = True
        session.checking_changed.emit()
        self._opened, self._shown = Opened(subject, own.id if own else None), None
        self._panel.show_page(None, "Reading the map…")
        session.said.emit("", None)
        members, guesses = subject.endmembers, subject.suggestions
        if members and not own and (alike := namesakes(members, guesses, guessed_names(members, guesses))):
            text = (
                f"Several materials seem to be {next(iter(alike))}. Join them now, since a later join undoes the check."
            )
            session.said.emit(text, ("Accept the names", self._commands["accept_names"].trigger))
        session.look_at(Focus(scene.id, own.id) if own else session.focus)
        if own is None:
            self._runner.start(lambda: StratifiedMap.of(cover_map_of(subject, scene).value), self._take_map)

    def stop(self) -> None:
        if self._opened:
            self._opened, self._session.is_checking = None, False
            self._runner.cancel()
            self._checks.clear()
            self.labelling.stop()
            self._session.checking_changed.emit()
            self._session.changed.emit()

    @property
    def _result(self) -> Result | None:
        return self._session.project.result(self._opened.result_id) if self._opened else None

    @property
    def _check(self) -> Check | None:
        return self._checks.get(result) if (result := self._result) else None

    def _finish(self) -> None:
        has_sample = self._result is not None
        self.leave()
        if has_sample:
            self.finished.emit()

    def leave(self) -> None:
        """Go back to the map, whose figures are now checked."""
        opened, result, session = self._opened, self._result, self._session
        self.stop()
        if opened:
            session.look_at(Focus(opened.subject.scene_id, opened.subject.id, opened.subject.first_layer))
        if not result:
            return
        offer = ("Show the areas", partial(session.look_at, Focus(result.scene_id, result.id)))
        session.said.emit(" ".join([check_in_brief(result), *doubts_in(result.notices)]), offer)

    def _follow(self) -> None:
        """Show whatever the project now holds, as after undoing. Turning to anything else ends the check."""
        if (opened := self._opened) is None:
            return
        session, result, scene = self._session, self._result, self._session.scene
        is_left = session.result is not (result or opened.subject) or session.lesson or session.searching
        if is_left or scene is None or session.project.result(opened.subject.id) is not opened.subject:
            self.stop()
        elif result is not self._shown:
            self._shown = result
            self.labelling.stop()
            if result is None:
                self._plan()
            elif result in self._checks:
                self._show(result, self._checks[result])
            else:
                self._runner.start(
                    lambda: reopened(result, cover_map_of(opened.subject, scene).value), partial(self._show, result)
                )

    def _take_map(self, stratified: StratifiedMap) -> None:
        if self._opened:
            self._opened = replace(self._opened, map=stratified)
            self._plan()

    def _show(self, result: Result, check: Check) -> None:
        if self._opened and result is self._shown:
            self._opened, self._checks[result] = replace(self._opened, map=check.map), check
            self.labelling.show(check, result, self._opened.subject)
            self._panel.setFocus()

    def _plan(self) -> None:
        if self._opened and self._opened.map:
            self.labelling.stop()
            self._panel.show_page(self._panel.plan, "More places" if self._result else "A random sample")
            self._planning.show(self._opened.map, self._result)
            self._panel.plan.start.setFocus()

    def _draw(self) -> None:
        page, check, result = self._panel.plan, self._check, self._result
        self._session.said.emit("", None)
        page.count.interpretText()
        page.margin.interpretText()
        count, seed = page.count.value(), result.origin.parameters.get("seed", SEED) if result else SEED
        if self._opened and (stratified := self._opened.map):
            take = partial(self._commit, "Draw places to check", level=page.level.currentData(), seed=seed)
            draw = check.grown_to if check else partial(Check.drawn, stratified)
            self._runner.start(partial(draw, count, seed), take)

    def _commit(self, description: str, check: Check, *, is_new: bool = False, **settings: float) -> None:
        if (opened := self._opened) is None:
            return
        project, subject = self._session.project, opened.subject
        earlier = None if is_new else self._result
        title = project.unused_title(f"Check of {subject.title}", subject.scene_id)
        result = holding(earlier or blank_result(subject, title), check, **settings)
        self._opened, self._checks[result] = replace(opened, result_id=result.id), check
        self._session.commit(description, project.with_result(result), Focus(result.scene_id, result.id))

    def _export(self) -> None:
        check, scene, inputs = self._check, self._session.scene, self._session.input_files
        if check and scene:
            table = without_strata(check.table(SAMPLE_TABLE, ""))
            save = self._session.saver(lambda path: save_places(Path(path), table, scene, inputs))
            dialogs.ask_save_file(self._panel.window(), "Export the places", place_kinds(scene), table.key, save, scene)

    def _ask_for_answers(self) -> None:
        dialogs.ask_file(self._panel.window(), "Import answers", {ANSWERS.label: ANSWERS.patterns}, self._import)

    def _import(self, location: str) -> None:
        check, scene, name = self._check, self._session.scene, Path(location).name
        level = self._result.figures["level"] if self._result else self._panel.plan.level.currentData()

        def take(found: Imported) -> None:
            self._commit(f"Import {name}", found.check, is_new=not found.is_same_sample, level=level)
            self._session.say_with_undo(" ".join([found.news, *doubts_in(found.check.notices)]))

        def take_or_ask(found: Imported) -> None:
            if found.is_same_sample or found.check.design != "simple":
                take(found)
                return
            chosen = found._replace(check=replace(found.check, design="chosen"))
            question = (
                f"How were the places in {name} picked? Only a random sample of the whole map can correct its areas."
            )
            answers = {"At random": partial(take, found), "Someone chose them": partial(take, chosen)}
            dialogs.ask(self._panel.window(), "Import answers", question, answers)

        if scene and self._opened and (stratified := self._opened.map):
            self._runner.start(
                lambda: imported(ANSWERS.load(location, scene).value, stratified.map, check), take_or_ask
            )
