"""The recipes that `endmix run` is given: finding their files, and saying which they will read."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from algorithms.errors import InputError
from app.commands.wildcards import only_match
from app.engine.preparation.typed_overrides import TypedOverrides
from app.engine.runs.recipe_inputs import FileUse, files_to_read, with_file_located
from app.formats.paths import anchored, full_path, split_part
from app.formats.recipes import OpenedRecipe, open_recipe
from app.model.overrides import NONE
from app.model.recipe import Step


def open_for(location: str, scenes: Sequence[str]) -> OpenedRecipe:
    """Read a recipe, and look for its files beside the scenes too."""
    return open_recipe(location, [full_path(split_part(each)[0]) for each in scenes])


def with_files_given(recipe: Step, assignments: dict[str, str]) -> tuple[Step, set[str]]:
    """Apply each `--set NAME=PATH` whose NAME is one of the recipe's files. Return the recipe, and those names."""
    uses = files_to_read(recipe)
    used = set()
    for use in uses:
        if (name := _name_to_set(use, uses)) in assignments:
            recipe = with_file_located(recipe, use, anchored(only_match(assignments[name])))
            used.add(name)
    return recipe, used


def as_it_will_run(recipe: Step, typed: TypedOverrides) -> Step:
    """Leave out the frames and masks that the options replace."""
    replaced = {name: None for name in ("white", "dark", "white_reflectance") if getattr(typed, name)}
    if NONE in (each.strip().lower() for each in (*typed.mask, *typed.mask_out, *typed.keep_where)):
        replaced["masks"] = None
    return recipe.changed(
        lambda step: step if step.scene else replace(step, overrides=replace(step.overrides, **replaced))
    )


def refuse_missing(opened: OpenedRecipe, recipe: Step, *, takes_settings: bool) -> None:
    """Refuse a recipe that lacks a file that it needs, and name the `--set` that gives it."""
    uses = files_to_read(recipe)
    for use in uses:
        if use.is_needed and use.is_missing:
            name = (takes_settings and use.setting) or _name_to_set(use, uses)
            option = f'"{name}=PATH"' if " " in name else f"{name}=PATH"
            raise InputError(f"{use.problem(opened)} Say which file to read, with --set {option}.")


def _name_to_set(use: FileUse, uses: Sequence[FileUse]) -> str:
    """Give a file's name, with its place among any others of that name."""
    namesakes = [each for each in uses if each.name == use.name]
    name = use.name if Path(use.name).suffix else f"{use.name}/"
    return name if len(namesakes) == 1 else f"{name}:{namesakes.index(use) + 1}"
