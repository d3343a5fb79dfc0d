"""Applies a result's recipe, the chosen method or a saved recipe to many files."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from algorithms.errors import InputError, explained
from app.batch.clutter import without_clutter
from app.batch.jobs import Job, frames_among, jobs_for, with_one_model
from app.batch.outcome import FileNews, Outcome
from app.batch.running import run_batch
from app.batch.scene_files import one_for_each_scene, told_of_parts
from app.batch.summary_file import SUMMARY_FILE
from app.engine.catalog import find_tool, shown_as
from app.engine.runs.endmember_edits import recipe_with_model
from app.engine.runs.recipe_amending import searching
from app.engine.runs.recipe_inputs import changes_since_saved, listing
from app.engine.runs.recipe_recording import step_for
from app.engine.work import Update, Work
from app.formats.cubes.opening import SCENE_PATTERNS
from app.formats.recipes import OpenedRecipe
from app.gui.analysis import AnalysisController
from app.gui.base import dialogs
from app.gui.base.session import Session
from app.gui.batch.recipe_inputs import locate_missing, opened_and_checked
from app.gui.batch.recipes import KINDS
from app.model.notice import Notice, texts_of
from app.model.overrides import LABELS
from app.model.recipe import Step
from app.report.export import ExportOptions
from widgets.parts.controls import fill, select
from widgets.views.batch.batch_dialog import BatchDialog

METHOD, ASK = "method", "ask"
IN_WORDS = {
    "done": "done",
    "skipped": "finished earlier",
    "doubtful": "done, with results that may be wrong",
    "failed": "failed",
}
"""How the files of each verdict are counted when a batch ends."""


class BatchController(QObject):
    """The batch goes on if its dialog is closed."""

    def __init__(self, session: Session, window: QWidget, analysis: AnalysisController) -> None:
        super().__init__(session)
        self._session, self._analysis = session, analysis
        self.runner, self._reader = session.runner(shows_progress=True), session.runner()
        self._sorter = session.runner()
        self._recipe: Step | None = None
        self._changes: tuple[Notice, ...] = ()
        self._recipe_files: dict[str, str] = {}
        self._unfinished: set[int] = set()
        self.dialog = dialog = BatchDialog(window, dialogs.last_folder() / "endmix-batch")
        kinds = {"Cubes": SCENE_PATTERNS}
        dialog.add.clicked.connect(lambda: dialogs.ask_files(dialog, "Add files", kinds, self._add))
        dialog.dropped.connect(self._add)
        self._sorter.ended.connect(self._refresh)
        dialog.source.activated.connect(self._follow_source)
        dialog.files_changed.connect(self._refresh)
        dialog.folder.editor.textChanged.connect(self._refresh)
        dialog.start.clicked.connect(self._start)
        dialog.stop.clicked.connect(self.runner.cancel)
        dialog.show_folder.clicked.connect(lambda: dialogs.reveal(self._folder))
        self.runner.news.connect(self._show_news)
        self.runner.ended.connect(self._end)

    def show(self) -> None:
        if not self.runner.busy:
            result = self._session.result
            self._list_sources(result.id if result and result.origin.step else METHOD)
            self.dialog.state.setText("" if self.dialog.files else "Add files, or drop them here.")
        self.dialog.open()

    @property
    def _folder(self) -> Path:
        return dialogs.last_folder() / Path(self.dialog.folder.editor.text().strip()).expanduser()

    def _add(self, locations: list[str]) -> None:
        """List the files, and then take out again those that are only parts of a scene, which takes opening them."""
        self.dialog.add_files(without_clutter(locations))
        self.dialog.state.clear()
        listed = self.dialog.files

        def take(scenes: list[str]) -> None:
            if parts := set(listed) - set(scenes):
                self.dialog.remove_files([each for each in self.dialog.files if each in parts])
                self.dialog.state.setText(told_of_parts(listed, scenes))

        self._sorter.start(lambda: one_for_each_scene(listed), take)
        self._refresh()

    def _list_sources(self, chosen: str) -> None:
        session = self._session
        results = (each for each in session.project.results_of(session.focus.scene_id) if each.origin.step)
        titles = {each.id: f"The steps that made {each.title}" for each in results}
        titles[METHOD] = f"{self._analysis.forms.tool.title}, as set in the Find step"
        fill(self.dialog.source, {**titles, **self._recipe_files, ASK: "A saved recipe…"})
        select(self.dialog.source, chosen)
        self._follow_source()

    def _follow_source(self) -> None:
        chosen = self.dialog.source.currentData()
        self._reader.cancel()
        self._take_recipe(None)
        if chosen == ASK:
            dialogs.ask_file(self.dialog, "A saved recipe", KINDS, self._take_file)
            return
        if chosen in self._recipe_files:
            read = partial(opened_and_checked, chosen, list(map(Path, self.dialog.files)))
            take = partial(locate_missing, self.dialog, then=self._take_saved)
            self._reader.start(read, take, on_error=self._explain)
            return
        try:
            self._reader.start(self._recipe_maker(chosen), self._take_recipe, on_error=self._explain)
        except InputError as error:
            self._explain(error)

    def _take_file(self, location: str) -> None:
        self._recipe_files[location] = Path(location).name
        self._list_sources(location)

    def _recipe_maker(self, chosen: str) -> Callable[[], Step | None]:
        scene, tool = self._session.scene, self._analysis.forms.tool
        if scene and (result := self._session.project.result(chosen)):
            return partial(recipe_with_model, result, scene)
        if scene is None:
            raise InputError("Open a scene to set the method up on, or choose a saved recipe.")
        parameters, inputs = self._analysis.forms.settings(scene)
        return lambda: step_for(tool.name, inputs(), parameters)

    def _explain(self, error: Exception) -> None:
        self.dialog.steps.setText(explained(error))

    def _take_saved(self, opened: OpenedRecipe) -> None:
        self._take_recipe(opened.step, changes_since_saved(opened, opened.step))

    def _take_recipe(self, recipe: Step | None, changes: tuple[Notice, ...] = ()) -> None:
        self._recipe, self._changes, dialog = recipe, changes, self.dialog
        files = [listing(recipe), *texts_of(changes)] if recipe else []
        chain = recipe.chain if recipe else []
        overridden = [LABELS[name] for name in chain[0].overrides.given] if chain else []
        dialog.steps.setText(
            "Runs " * bool(chain)
            + ", then ".join(shown_as(find_tool(step.tool), step.parameters).title for step in chain)
            + f". Every file gets the recipe's own {', '.join(overridden)}" * bool(overridden)
            + "." * bool(chain)
            + "".join(f" {text}" for text in files if text)
        )
        kept, tools = any(step.endmembers for step in chain), [find_tool(step.tool) for step in chain]
        dialog.form.setRowVisible(dialog.sharing, kept or any(tool.fits_a_model for tool in tools))
        dialog.sharing.setItemText(0, "The recipe's, in every file" if kept else "The first file's, in every file")
        select(dialog.sharing, "new" if not kept and any(tool.learns for tool in tools) else "same")
        self._refresh()

    def _refresh(self) -> None:
        dialog = self.dialog
        ready = bool(self._recipe and dialog.files and dialog.folder.editor.text().strip()) and not self._sorter.busy
        dialog.set_running(self.runner.busy, ready=ready)
        dialog.show_folder.setEnabled(self._folder.is_dir())

    def _start(self) -> None:
        dialog, folder, recipe, changes = self.dialog, self._folder, self._recipe, self._changes
        assert recipe is not None
        frames = frames_among(dialog.files, Job("", recipe, ExportOptions(folder)))
        dialog.remove_files(frames if len(frames) < len(dialog.files) else ())
        files, scheduler = dialog.files, dialog.scheduler.text().strip()
        sharing = dialog.sharing.currentData() if dialog.form.isRowVisible(dialog.sharing) else None
        export = ExportOptions(
            folder,
            dialog.raster_format.currentData(),
            dialog.sheet.isChecked(),
            dialog.overwrite.isChecked(),
            tuple(self._session.input_files),
            dialog.report.isChecked(),
        )

        def begin() -> Work[tuple[list[Outcome], list[Notice]]]:
            step = searching(recipe, anew=True) if sharing == "new" else recipe
            jobs = jobs_for(files, Job("", step, export, notices=changes))
            jobs = yield from with_one_model(jobs, for_every_step=sharing == "same")
            return (yield from run_batch(jobs, folder, scheduler))

        dialog.folder.editor.setText(str(folder))
        dialog.state.clear()
        self._unfinished = set(range(len(files)))
        for at in self._unfinished:
            dialog.show_progress(at, "Waiting")
        self.runner.start(begin, partial(self._announce, folder), on_error=self._refuse)
        self._refresh()

    def _show_news(self, updates: list[Update]) -> None:
        for news in {each.file: each for each in updates if isinstance(each, FileNews)}.values():
            if outcome := news.outcome:
                self._unfinished.discard(news.file)
                self.dialog.show_progress(news.file, _in_brief(outcome), _verdict(outcome))
            else:
                self.dialog.show_progress(news.file, news.stage + (f", {news.done:.0%}" if news.done else "…"))
        total = len(self.dialog.files)
        aside = "" if isinstance(updates[-1], FileNews) else f" {updates[-1].stage}…"
        self.dialog.state.setText(f"{total - len(self._unfinished)} of {total} files.{aside}")

    def _announce(self, folder: Path, answer: tuple[list[Outcome], list[Notice]]) -> None:
        outcomes, notices = answer
        with_kept = sum(bool(each.kept) for each in outcomes)
        folders = f"{with_kept} folder{'s' * (with_kept > 1)}"
        kept = [*[f"Files that you made or changed were kept, in {folders}."] * bool(with_kept), *texts_of(notices)]
        counts = "; ".join(f"{count} {IN_WORDS[status]}" for status, count in Counter(map(_verdict, outcomes)).items())
        has_cover = any(each.cover.percents for each in outcomes)
        cover = [f"{SUMMARY_FILE} gives the cover of each material."] * has_cover
        why = ["Each file's row says why."] * any(each.problem or each.doubt for each in outcomes)
        self.dialog.state.setText(" ".join([f"{counts}.", *why, *cover, *kept]))
        offer = ("Show folder", partial(dialogs.reveal, folder))
        self._session.said.emit(" ".join([f"The batch has ended: {counts}.", *kept]), offer)

    def _refuse(self, error: Exception) -> None:
        self.dialog.state.setText(explained(error))
        self.runner.report(error)

    def _end(self) -> None:
        for at in self._unfinished:
            self.dialog.show_progress(at, "Not done")
        self._refresh()


def _verdict(outcome: Outcome) -> str:
    return "doubtful" if outcome.doubt else outcome.status


def _in_brief(outcome: Outcome) -> str:
    cover = ", ".join(f"{name} {percent:.0f}%" for name, percent in outcome.cover.percents)
    done = "Finished earlier. " * (outcome.status == "skipped") + cover or "Done"
    return f"{outcome.kept} {outcome.problem or outcome.doubt or done}".strip()
