"""Applies a result's recipe, the chosen method or a saved recipe to many files."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from algorithms.errors import InputError, explained
from app.batch.jobs import SUMMARY_FILE, Job, frames_among, jobs_for, with_one_model
from app.batch.outcome import FileNews, Outcome
from app.batch.running import run_batch
from app.engine.catalog import find_tool
from app.engine.runs.endmember_edits import recipe_with_model
from app.engine.runs.recipe_amending import searching
from app.engine.runs.recipe_recording import step_for
from app.engine.runs.recipe_replaying import check
from app.engine.work import Update, Work
from app.formats.cubes.opening import SCENE_PATTERNS
from app.formats.recipes import read_recipe
from app.gui.analysis import AnalysisController
from app.gui.base import dialogs
from app.gui.base.session import Session
from app.gui.batch.recipes import KINDS
from app.model.overrides import LABELS
from app.model.recipe import Step
from app.report.export import ExportOptions
from widgets.parts.controls import fill, select
from widgets.views.batch.batch_dialog import BatchDialog

METHOD, ASK = "method", "ask"


class BatchController(QObject):
    """The batch goes on if its dialog is closed."""

    def __init__(self, session: Session, window: QWidget, analysis: AnalysisController) -> None:
        super().__init__(session)
        self._session, self._analysis = session, analysis
        self.runner, self._reader = session.runner(shows_progress=True), session.runner()
        self._recipe: Step | None = None
        self._recipe_files: dict[str, str] = {}
        self._unfinished: set[int] = set()
        self.dialog = dialog = BatchDialog(window, dialogs.last_folder() / "endmix-batch")
        kinds = {"Cubes": SCENE_PATTERNS}
        dialog.add.clicked.connect(lambda: dialogs.ask_files(dialog, "Add files", kinds, self._add))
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
        # An ENVI cube is two files, and selecting a whole folder takes both.
        headers = {Path(each).with_suffix("") for each in locations if each.lower().endswith(".hdr")}
        are_data = [
            not each.lower().endswith(".hdr") and headers & {Path(each), Path(each).with_suffix("")}
            for each in locations
        ]
        self.dialog.add_files([each for each, is_data in zip(locations, are_data, strict=True) if not is_data])
        self.dialog.state.clear()

    def _list_sources(self, chosen: str) -> None:
        session = self._session
        results = (each for each in session.project.results_of(session.focus.scene_id) if each.origin.step)
        titles = {each.id: f"The steps that made {each.title}" for each in results}
        titles[METHOD] = f"{self._analysis.forms.tool.title}, as set in the Analysis panel"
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
        try:
            self._reader.start(self._recipe_maker(chosen), self._take_recipe, on_error=self._explain)
        except InputError as error:
            self._explain(error)

    def _take_file(self, location: str) -> None:
        self._recipe_files[location] = Path(location).name
        self._list_sources(location)

    def _recipe_maker(self, chosen: str) -> Callable[[], Step | None]:
        scene, tool = self._session.scene, self._analysis.forms.tool
        if chosen in self._recipe_files:
            return partial(_checked, chosen)
        if scene and (result := self._session.project.result(chosen)):
            return partial(recipe_with_model, result, scene)
        if scene is None:
            raise InputError("Open a scene to set the method up on, or choose a saved recipe.")
        parameters, inputs = self._analysis.forms.settings(scene)
        return lambda: step_for(tool.name, inputs(), parameters)

    def _explain(self, error: Exception) -> None:
        self.dialog.steps.setText(explained(error))

    def _take_recipe(self, recipe: Step | None) -> None:
        self._recipe, dialog = recipe, self.dialog
        chain = recipe.chain if recipe else []
        overridden = [LABELS[name] for name in chain[0].overrides.given] if chain else []
        dialog.steps.setText(
            "Runs " * bool(chain)
            + ", then ".join(find_tool(step.tool).title for step in chain)
            + f". Every file gets the recipe's own {', '.join(overridden)}" * bool(overridden)
            + "." * bool(chain)
        )
        kept, tools = any(step.endmembers for step in chain), [find_tool(step.tool) for step in chain]
        dialog.form.setRowVisible(dialog.sharing, kept or any(tool.fits_a_model for tool in tools))
        dialog.sharing.setItemText(0, "The recipe's, in every file" if kept else "The first file's, in every file")
        select(dialog.sharing, "new" if not kept and any(tool.learns for tool in tools) else "same")
        self._refresh()

    def _refresh(self) -> None:
        dialog = self.dialog
        ready = bool(self._recipe and dialog.files and dialog.folder.editor.text().strip())
        dialog.set_running(self.runner.busy, ready=ready)
        dialog.show_folder.setEnabled(self._folder.is_dir())

    def _start(self) -> None:
        dialog, folder, recipe = self.dialog, self._folder, self._recipe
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

        def begin() -> Work[list[Outcome]]:
            jobs = jobs_for(files, Job("", searching(recipe, anew=True) if sharing == "new" else recipe, export))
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

    def _announce(self, folder: Path, outcomes: list[Outcome]) -> None:
        counts = ", ".join(f"{count} {status}" for status, count in Counter(map(_verdict, outcomes)).items())
        has_cover = any(each.cover.percents for each in outcomes)
        self.dialog.state.setText(f"{counts}." + f" {SUMMARY_FILE} gives the cover of each material." * has_cover)
        self._session.said.emit(f"The batch has ended: {counts}.", ("Show folder", partial(dialogs.reveal, folder)))

    def _refuse(self, error: Exception) -> None:
        self.dialog.state.setText(explained(error))
        self.runner.report(error)

    def _end(self) -> None:
        for at in self._unfinished:
            self.dialog.show_progress(at, "Not done")
        self._refresh()


def _checked(location: str) -> Step:
    recipe = read_recipe(location)
    check(recipe)
    return recipe


def _verdict(outcome: Outcome) -> str:
    return "doubtful" if outcome.doubt else outcome.status


def _in_brief(outcome: Outcome) -> str:
    cover = ", ".join(f"{name} {percent:.0f}%" for name, percent in outcome.cover.percents)
    return outcome.problem or outcome.doubt or ("Finished earlier. " * (outcome.status == "skipped") + cover or "Done")
