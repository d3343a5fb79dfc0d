"""Opens a saved recipe in the window, and asks where any of its files are that cannot be found."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from app.engine.runs.recipe_inputs import FileUse, files_to_read, with_file_located
from app.engine.runs.recipe_replaying import check
from app.formats.recipes import OpenedRecipe, open_recipe
from app.gui.base import dialogs


def opened_and_checked(location: str, scenes: Sequence[Path]) -> OpenedRecipe:
    """Read a recipe that is to run on these scenes. This may read its files whole, so it is for a worker."""
    opened = open_recipe(location, scenes)
    check(opened.step)
    return opened


def locate_missing(parent: QWidget, opened: OpenedRecipe, then: Callable[[OpenedRecipe], object]) -> None:
    """Go on once every file that the recipe needs is there, or the analyst has located it."""
    missing = next((use for use in files_to_read(opened.step) if use.is_needed and use.is_missing), None)
    if missing is None:
        then(opened)
        return

    def take(use: FileUse, path: str) -> None:
        step = with_file_located(opened.step, use, path)
        locate_missing(parent, replace(opened, step=step, proven=opened.proven | {path}), then)

    locate = partial(dialogs.ask_file, parent, f"Where is {missing.name}?", {}, partial(take, missing))
    namesake = opened.namesakes.get(missing.path)
    choices = {"Use that file": partial(take, missing, namesake)} if namesake else {}
    dialogs.ask(parent, "Run a recipe", missing.problem(opened), {**choices, "Locate…": locate})


def unvouched(opened: OpenedRecipe, folders: Sequence[Path]) -> list[FileUse]:
    """List the files that a recipe reads from outside these folders, with nothing to vouch for them."""
    homes = [folder.resolve() for folder in folders]
    uses = (use for use in files_to_read(opened.step) if use.path not in opened.proven and not use.is_missing)
    return [use for use in uses if not any(map(Path(use.path).resolve().is_relative_to, homes))]
