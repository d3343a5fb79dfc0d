"""Recipes as JSON, as docs/formats.md describes them. The file lists the steps, which name each other by number."""

import json
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from algorithms.errors import InputError
from app import __version__
from app.demos.catalog import DEMO_PREFIX
from app.formats.paths import existing
from app.formats.text_decoding import read_text
from app.model.overrides import Overrides
from app.model.recipe import FromStep, Step

FORMAT = "endmix-recipe"
VERSION = 2
"""It adds variants and preparation. A recipe with neither is written as 1, which older releases can read."""
MASKS_PRODUCTS = "masks_products"
"""It holds for the whole recipe, so it stands beside the steps."""
RECIPE_FILE = "recipe.json"
MOST_STEPS = 30
LIST_OF_NUMBERS = re.compile(r"\[\n(?: +(?:-?\d[\d.eE+-]*|null),?\n)+ *\]")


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
    if hasattr(value, "__dataclass_fields__"):
        value = {name: getattr(value, name) for name in value.__dataclass_fields__ if name != MASKS_PRODUCTS}
        return {name: as_plain(each, chain) for name, each in value.items() if each is not None}
    if isinstance(value, dict):
        return {name: as_plain(each, chain) for name, each in value.items()}
    return [as_plain(each, chain) for each in value] if isinstance(value, tuple | list) else value


def recipe_from(steps: Any) -> Step:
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
            earlier.append(_adapter().validate_python(linked(step)))
        except ValidationError as error:
            problem = max(error.errors(), key=lambda each: len(each["loc"]))
            place = ".".join(map(str, problem["loc"]))
            raise ValueError(f"step {len(earlier) + 1}, {place}: {problem['msg']}") from None
    return earlier[-1]


def _unknown(given: Any, kind: Any) -> list[str]:
    return sorted(given.keys() - kind.__dataclass_fields__.keys()) if isinstance(given, dict) else []


def recipe_text(recipe: Step) -> str:
    version = 1 if recipe.is_of_version_1 else VERSION
    document = {"format": FORMAT, "version": version, "written_by": f"Endmix {__version__}"}
    document |= {MASKS_PRODUCTS: True} if recipe.masks_products else {}
    text = json.dumps(document | {"steps": steps_of(recipe)}, indent=1, ensure_ascii=False)
    return LIST_OF_NUMBERS.sub(lambda found: "".join(found[0].split()), text) + "\n"


def write_recipe(path: Path, recipe: Step) -> None:
    path.write_text(recipe_text(recipe), encoding="utf-8", errors="backslashreplace")


def read_recipe(location: str) -> Step:
    with existing(location) as path:
        text = read_text(path)
    try:
        document = json.loads(text)
        if not isinstance(document, dict) or document.get("format") != FORMAT:
            raise ValueError(f"its format is not {FORMAT}")
        if not isinstance(document.get("version"), int):
            raise ValueError("it has no version")
        if document["version"] <= VERSION:
            masks = document.get(MASKS_PRODUCTS, document["version"] > 1) is True
            recipe = recipe_from(document.get("steps")).changed(lambda step: replace(step, masks_products=masks))
            return recipe.with_files(lambda each: _anchored(each, path.parent))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path.name} is damaged, or is not an Endmix recipe ({error}).") from None
    raise InputError(
        f"{path.name} was saved by a newer Endmix (format {document['version']}; this one reads up to {VERSION}). "
        "Update Endmix to use it."
    )


def _anchored(location: str, folder: Path) -> str:
    is_path = not (location.startswith((DEMO_PREFIX, "~")) or re.fullmatch(r"[-\d\s.,]+", location))
    return str(folder / location) if is_path else location
