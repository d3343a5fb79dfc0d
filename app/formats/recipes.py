"""Recipes as JSON, as docs/formats.md describes them. The file lists the steps, which name each other by number."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from algorithms.errors import InputError
from algorithms.fitted import storage
from algorithms.fitted.model import FittedModel
from app import __version__
from app.formats.bare_names import without_folders
from app.formats.migrations.documents import upgrade_recipe
from app.formats.migrations.names import with_names_taken_as_read
from app.formats.paths import anchored, existing
from app.formats.pointers import PointerError, check_share, refuse_network
from app.formats.recipe_files import Found, find_listed, names_a_file, without_paths
from app.formats.text_decoding import read_text
from app.model.overrides import Overrides
from app.model.recipe import FromStep, Step

FORMAT = "endmix-recipe"
VERSION = 3
RECIPE_FILE = "recipe.json"
MOST_STEPS = 30
LIST_OF_NUMBERS = re.compile(r"\[\n(?: +(?:-?\d[\d.eE+-]*|null),?\n)+ *\]")


@dataclass(frozen=True)
class OpenedRecipe:
    """A recipe as it was read, with what is known of the files that it names."""

    step: Step
    changed: frozenset[str] = frozenset()
    """The paths whose contents differ from those that it was saved with."""
    proven: frozenset[str] = frozenset()
    """The paths that this user saved it with, or whose contents its author had."""
    namesakes: Mapping[str, str] = field(default_factory=dict)
    """For a path that was not found, a file of that name which has other contents."""


@cache
def _adapter() -> TypeAdapter[Step]:
    return TypeAdapter(Step)


def steps_of(recipe: Step) -> list[dict[str, Any]]:
    chain = recipe.chain
    return [as_plain(step, chain) for step in chain]


def as_plain(value: Any, chain: Sequence[Step] = ()) -> Any:
    """Any part of a recipe, as JSON holds it."""
    if isinstance(value, FromStep):
        return {"kind": value.kind, "step": chain.index(value.step) + 1, "part": value.part}
    if isinstance(value, FittedModel):
        return value.checksum
    if hasattr(value, "__dataclass_fields__"):
        value = {name: getattr(value, name) for name in value.__dataclass_fields__}
        return {name: as_plain(each, chain) for name, each in value.items() if each is not None}
    if isinstance(value, dict):
        return {name: as_plain(each, chain) for name, each in value.items()}
    return [as_plain(each, chain) for each in value] if isinstance(value, tuple | list) else value


def models_from(documents: Any) -> dict[str, FittedModel]:
    """Rebuild a list of models, by their checksums. Raises ValueError, with the cause, if one is damaged."""
    if not isinstance(documents, list):
        raise ValueError("its models must be a list")
    models = [FittedModel.from_document(each) for each in documents]
    return {document[storage.CHECKSUM]: model for document, model in zip(documents, models, strict=True)}


def recipe_from(steps: Any, models: Mapping[str, FittedModel]) -> Step:
    """Raises ValueError if they are not what `steps_of` gives."""
    if not isinstance(steps, list) or not 0 < len(steps) <= MOST_STEPS:
        raise ValueError(f"it must list from 1 to {MOST_STEPS} steps")
    earlier: list[Step] = []

    def linked(value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        if value.get("kind") != "step":
            return {name: linked(each) for name, each in value.items()}
        if not isinstance(value.get("step"), int) or not 0 < value["step"] <= len(earlier):
            raise ValueError(f"step {len(earlier) + 1} draws on a step that does not come before it")
        return {**value, "step": earlier[value["step"] - 1]}

    for step in steps:
        overrides = step.get("overrides") if isinstance(step, dict) else None
        if unknown := _unknown(step, Step) + _unknown(overrides, Overrides):
            raise ValueError(f"step {len(earlier) + 1} has the unknown field '{unknown[0]}'")
        try:
            earlier.append(_adapter().validate_python(linked(step), context=models))
        except ValidationError as error:
            problem = max(error.errors(), key=lambda each: len(each["loc"]))
            place = ".".join(map(str, problem["loc"]))
            raise ValueError(f"step {len(earlier) + 1}, {place}: {problem['msg']}") from None
    return earlier[-1]


def _unknown(given: Any, kind: Any) -> list[str]:
    return sorted(given.keys() - kind.__dataclass_fields__.keys()) if isinstance(given, dict) else []


def write_recipe(path: Path, recipe: Step, folder: Path | None = None) -> None:
    """Write a recipe that names no folder. `folder` is where it will lie, if it is written elsewhere first."""
    recipe, files = without_paths(recipe, (folder or path.parent).absolute())
    recipe = recipe.changed(lambda step: replace(step, edits=tuple(map(without_folders, step.edits))))
    document = {"format": FORMAT, "version": VERSION, "written_by": f"Endmix {__version__}", "files": files}
    models = [model.document for model in dict.fromkeys(recipe.models)]
    text = json.dumps(document | {"steps": steps_of(recipe), "models": models}, indent=1, ensure_ascii=False)
    text = LIST_OF_NUMBERS.sub(lambda found: "".join(found[0].split()), text) + "\n"
    path.write_text(text, encoding="utf-8", errors="backslashreplace")


def read_recipe(location: str) -> Step:
    """Read a recipe, with the paths at which its files are now."""
    return open_recipe(location).step


def open_recipe(location: str, scenes: Sequence[Path] = ()) -> OpenedRecipe:
    """Read a recipe and find its files. Those that have moved are also looked for near the scenes that it is for."""
    with existing(location) as path:
        text = read_text(path)
    try:
        document = json.loads(text)
        if isinstance(document, dict) and document.get("format") == storage.FORMAT:
            raise ValueError(f"it is a model alone, for Python; the {RECIPE_FILE} beside it holds the same model")
        if not isinstance(document, dict) or document.get("format") != FORMAT:
            raise ValueError(f"its format is not {FORMAT}")
        if not isinstance(document.get("version"), int):
            raise ValueError("it has no version")
        if document["version"] <= VERSION:
            upgrade_recipe(document)
            recipe = recipe_from(document.get("steps"), models_from(document.get("models", [])))
            opened = _with_files_found(recipe, path, find_listed(document.get("files", {}), path.parent, scenes))
            if document["version"] < 3:
                return replace(opened, step=opened.step.changed(partial(with_names_taken_as_read, saved_in=path)))
            return opened
    except PointerError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path.name} is damaged, or is not an Endmix recipe ({error}).") from None
    raise InputError(
        f"{path.name} was saved by a newer Endmix (format {document['version']}; this one reads up to {VERSION}). "
        "Update Endmix to use it."
    )


def _with_files_found(recipe: Step, path: Path, listed: Mapping[str, Found]) -> OpenedRecipe:
    def located(location: str) -> str:
        for key in sorted(listed, key=len, reverse=True):
            if location == key or location.startswith(f"{key}#"):
                return f"{listed[key].path}{location.removeprefix(key)}"
        # One that is not listed was typed in, or comes from an earlier release.
        if not names_a_file(location):
            return location
        check_share(location, path)
        if "://" in location or location.startswith("/vsi"):
            refuse_network(location, path)
        return anchored(location if location.startswith("~") else str(path.parent / location))

    changed = frozenset(str(each.path) for each in listed.values() if each.has_changed)
    proven = frozenset(str(each.path) for each in listed.values() if each.is_proven)
    namesakes = {str(each.path): str(each.namesake) for each in listed.values() if each.namesake}
    return OpenedRecipe(recipe.with_files(located), changed, proven, namesakes)
