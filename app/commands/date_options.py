"""The further dates of a comparison, as the command line gives them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from algorithms.errors import InputError
from app.engine.catalog import find_tool
from app.engine.inputs.dates import DateInput, DatesInput
from app.engine.preparation.typed_overrides import TypedOverrides
from app.formats.cubes.opening import one_for_each_date
from app.formats.paths import anchored
from app.model.ids_and_names import first_few
from app.model.recipe import Feed, FromFile, FromFiles, Step, files_in


def dates_in(locations: Sequence[str]) -> FromFiles:
    return FromFiles(tuple(FromFile(anchored(each)) for location in locations for each in one_for_each_date(location)))


def with_dates_apart(locations: Sequence[str], recipe: Step) -> list[str]:
    """For a tool that compares dates, list a file that holds several once for each."""
    wanted = [each for each in find_tool(recipe.tool).inputs if isinstance(each, DateInput | DatesInput)]
    dates = [each for location in locations for each in one_for_each_date(location)] if wanted else list(locations)
    if len(dates) > max(len(locations), 2) and not any(isinstance(each, DatesInput) for each in wanted):
        raise InputError(f"Choose two of these dates, or run `series` on them all: {first_few(dates)}.")
    return dates


def dates_among(others: Sequence[str], recipe: Step, settings: Mapping[str, str]) -> dict[str, Feed]:
    """Take the files after the first as a tool's further dates, if it needs them. They are then no batch."""
    for wanted in find_tool(recipe.tool).inputs:
        if isinstance(wanted, DateInput | DatesInput) and wanted.name not in settings:
            if isinstance(wanted, DatesInput) and others:
                return {wanted.name: dates_in(others)}
            if len(others) == 1:
                return {wanted.name: FromFile(anchored(others[0]))}
    return {}


def for_every_date(recipe: Step, first: str, typed: TypedOverrides) -> Step:
    """Pass `--product-masks` and `--levelling` on to the further dates, and drop the `first` from among them."""
    inputs = dict(recipe.inputs)
    for wanted in find_tool(recipe.tool).inputs:
        if isinstance(wanted, DateInput | DatesInput) and (files := files_in(inputs.get(wanted.name, FromFiles(())))):
            files = tuple(replace(each, overrides=each.overrides.under(typed.switches)) for each in files)
            others = tuple(each for each in files if each.location != anchored(first))
            inputs[wanted.name] = FromFiles(others or files) if isinstance(wanted, DatesInput) else files[0]
    return replace(recipe, inputs=inputs)
