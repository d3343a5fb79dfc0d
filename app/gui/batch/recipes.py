"""Saves how a result was made, and runs a saved recipe on the scene."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from app.engine.runs.recipe_replaying import replay
from app.engine.work import Work
from app.formats.recipes import read_recipe, write_recipe
from app.formats.safe_writing import staged_file
from app.gui.analysis import AnalysisController
from app.gui.base import dialogs
from app.gui.base.actions import Command, Commands
from app.gui.base.session import Session
from app.model.ids_and_names import new_id
from app.model.recipe import Step
from app.model.result import Result
from app.model.scene import Scene

KINDS = {"Recipes": "*.json"}


class RecipeController(QObject):
    def __init__(self, session: Session, window: QWidget, analysis: AnalysisController, commands: Commands) -> None:
        super().__init__(session)
        self._session, self._window, self._analysis = session, window, analysis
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
            self._analysis.run_work(lambda: replayed(read_recipe(location), scene))

    def _save(self) -> None:
        result, inputs = self._session.result, self._session.input_files
        assert result is not None

        def write(path: str) -> None:
            assert result.origin.step is not None
            with staged_file(Path(path), inputs=inputs) as staging:
                write_recipe(staging, result.origin.step)

        dialogs.ask_save_file(
            self._window, "Save the recipe", KINDS, "recipe.json", self._session.saver(write), self._session.scene
        )


def replayed(recipe: Step, scene: Scene) -> Work[Result]:
    """If the result lies on another scene, such as a crop or a sharpened one, that comes with it."""
    made = yield from replay(recipe, scene)
    if made.scene is scene:
        return made.result
    home = replace(made.scene, id=new_id())
    return replace(made.result, product=home, scene_id=home.id)
