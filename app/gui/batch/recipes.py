"""Saves how a result was made, and runs a saved recipe on the scene."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from app.engine.runs.recipe_inputs import changes_since_saved, files_to_read, listing
from app.engine.runs.recipe_replaying import replay
from app.engine.work import Work
from app.formats.recipes import OpenedRecipe, write_recipe
from app.formats.safe_writing import staged_file
from app.gui.analysis import AnalysisController
from app.gui.base import dialogs
from app.gui.base.actions import Command, Commands
from app.gui.base.session import Session
from app.gui.batch.recipe_inputs import locate_missing, opened_and_checked, unvouched
from app.model.ids_and_names import new_id
from app.model.notice import Notice
from app.model.recipe import Step
from app.model.result import Result
from app.model.scene import Scene

KINDS = {"Recipes": "*.json"}
TRUST = "What it reads can end up in your exports. Run it only if these files are meant for this work."


class RecipeController(QObject):
    def __init__(self, session: Session, window: QWidget, analysis: AnalysisController, commands: Commands) -> None:
        super().__init__(session)
        self._session, self._window, self._analysis = session, window, analysis
        self._reader = session.runner()
        commands.add(
            "Analysis",
            Command("save_recipe", "Sa&ve the result's recipe…", self._save,
                    enabled=lambda: session.settled_result and session.settled_result.origin.step),
            Command("run_recipe", "Run &a recipe…", lambda: dialogs.ask_file(window, "Run a recipe", KINDS, self.run),
                    enabled=lambda: session.scene and not analysis.under_way),
        )  # fmt: skip

    def run(self, location: str) -> None:
        scene = self._session.scene
        if scene is None or self._analysis.under_way:
            self._session.failed.emit("A recipe needs an open scene, with no run under way.")
        else:
            files, start = scene.source.files[:1], partial(self._tell_files, Path(location), scene)
            self._reader.start(
                lambda: opened_and_checked(location, files), lambda opened: locate_missing(self._window, opened, start)
            )

    def _tell_files(self, location: Path, scene: Scene, opened: OpenedRecipe) -> None:
        """Say which files the recipe reads, and run it. Ask first if it could have been made to take them unseen."""
        text, changes = listing(opened.step), changes_since_saved(opened, opened.step)

        def start() -> None:
            self._analysis.run_recipe(opened.step, lambda step: replayed(step, scene, changes))
            if text:
                self._session.said.emit(text, None)

        if unvouched(opened, [each.parent for each in (location, *scene.source.files[:1])]):
            files = "\n".join(f"{use.path} ({use.purpose})" for use in files_to_read(opened.step) if not use.is_missing)
            question = f"Beside the scene, {location.name} reads:\n\n{files}\n\n{TRUST}"
            dialogs.ask(self._window, "Run a recipe", question, {"Run": start}, on_cancel=lambda: None)
        else:
            start()

    def _save(self) -> None:
        result, inputs = self._session.result, self._session.input_files
        assert result is not None

        def write(path: str) -> None:
            assert result.origin.step is not None
            with staged_file(Path(path), inputs=inputs) as staging:
                write_recipe(staging, result.origin.step, Path(path).parent)

        dialogs.ask_save_file(
            self._window, "Save the recipe", KINDS, "recipe.json", self._session.saver(write), self._session.scene
        )


def replayed(recipe: Step, scene: Scene, notices: Sequence[Notice] = ()) -> Work[Result]:
    """If the result lies on another scene, such as a crop or a sharpened one, that comes with it."""
    made = yield from replay(recipe, scene)
    result = replace(made.result, notices=(*notices, *made.result.notices))
    if made.scene is scene:
        return result
    home = replace(made.scene, id=new_id())
    return replace(result, product=home, scene_id=home.id)
