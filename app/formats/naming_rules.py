"""The rules for suggested names, as TOML: those that ship with Endmix, after any of the analyst's own."""

import os
import re
import tomllib
from dataclasses import fields
from functools import lru_cache
from importlib import resources
from pathlib import Path
from typing import Any

from platformdirs import user_config_path
from pydantic import TypeAdapter, ValidationError

from algorithms.errors import InputError
from algorithms.spectra.naming.rules import Mark, Rule
from app.formats.text_decoding import read_text
from app.model.notice import Notice, note

RULES_VARIABLE = "ENDMIX_RULES"
LISTS_OF_MARKS = ("needs", "confirms", "unless")
EXAMPLE = """\
# Your own rules for suggested names. They are tried before Endmix's. See Help, Manual, Names and absorptions.
# To begin, remove the # from the lines below.
#
# [[material]]
# name = "Neodymium"
# source = "My own samples"
# needs = [{ low = [735, 755], between = [700, 780], least = 0.03, says = "a sharp low at {nm} nm" }]
# confirms = [{ low = [790, 812], between = [770, 840], least = 0.03, says = "another at {nm} nm" }]
"""


def own_rules_path() -> Path:
    return Path(os.environ.get(RULES_VARIABLE) or user_config_path("Endmix", appauthor=False) / "materials.toml")


def read_rules(path: Path | None = None) -> tuple[Rule, ...]:
    """`path` stands in for the analyst's usual file."""
    own = path or own_rules_path()
    try:
        text = read_text(own) if path or os.environ.get(RULES_VARIABLE) or own.is_file() else ""
    except OSError as error:
        raise InputError(f"The rules in {own} cannot be read: {error.strerror}.") from None
    return (*parse_rules(text, own.name), *_shipped())


def rules_or_shipped() -> tuple[tuple[Rule, ...], tuple[Notice, ...]]:
    """A slip in the analyst's rules is no reason to lose a run."""
    try:
        return read_rules(), ()
    except InputError as error:
        return _shipped(), (note(f"{error} Your own rules for names are not used."),)


@lru_cache(1)
def _shipped() -> tuple[Rule, ...]:
    return parse_rules(resources.files("resources").joinpath("materials.toml").read_text("utf-8"), "materials.toml")


@lru_cache(4)
def parse_rules(text: str, file: str) -> tuple[Rule, ...]:
    try:
        document = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{file} is not valid TOML: {error}.") from None
    tables = document.pop("material", [])
    if document or not isinstance(tables, list) or not all(isinstance(each, dict) for each in tables):
        raise InputError(f"In {file}, each rule must begin with the line [[material]].")
    return tuple(
        _rule(table, f"In {file}, rule {at} ({table.get('name', 'no name')})") for at, table in enumerate(tables, 1)
    )


def _rule(table: dict[str, Any], where: str) -> Rule:
    lists = (table[key] for key in LISTS_OF_MARKS if isinstance(table.get(key), list))
    marks: list[tuple[dict[str, Any], Any]] = [
        (mark, Mark) for each in lists for mark in each if isinstance(mark, dict)
    ]
    for given, kind in ((table, Rule), *marks):
        for key in given.keys() - {field.name for field in fields(kind)}:
            raise InputError(f"{where} has the unknown key '{key}'.")
    try:
        rule = _adapter().validate_python(table)
    except ValidationError as error:
        problem = error.errors()[0]
        if problem["type"] in ("missing", "too_long") and {"low", "between", "dip", "ratio", "level"} & set(
            problem["loc"]
        ):
            problem["msg"] = "a dip takes three wavelengths, a ratio two ranges, and anything else two wavelengths"
        place = " ".join(str(each + 1) if isinstance(each, int) else each for each in problem["loc"])
        raise InputError(
            f"{where}{f', {place}' * bool(place)}: {problem['msg'].removeprefix('Value error, ')}."
        ) from None
    if rule.colour and not re.fullmatch(r"#[0-9a-fA-F]{6}", rule.colour):
        raise InputError(f"{where} needs its colour written as #rrggbb.")
    return rule


@lru_cache(1)
def _adapter() -> TypeAdapter[Rule]:
    return TypeAdapter(Rule)
