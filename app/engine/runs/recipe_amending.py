"""Changes to a recipe that leave it consistent."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from algorithms.errors import UnsettledError
from app.engine.catalog import find_tool
from app.engine.preparation.unsettled import UnsettledPreparationError
from app.engine.runs.recipe_models import keeping
from app.engine.settings import settings_of
from app.model.recipe import Feed, Step


def amended(step: Step, values: Mapping[str, Any], inputs: Mapping[str, Feed]) -> Step:
    """New settings and inputs select the choices that they belong to, and old ones that no longer apply are dropped."""
    tool = find_tool(step.tool)
    defaults = {each.name: each.default for each in settings_of(tool.parameters)}
    needs = {each.name: each.needs for each in settings_of(tool.parameters)} | {
        each.name: each.needs for each in tool.inputs
    }
    parameters = dict(step.parameters)
    for name in (*values, *inputs):
        while need := needs.get(name):
            name, parameters[need[0]] = need
    parameters |= values

    def stays(name: str) -> bool:
        return name in values or name in inputs or applies(name)

    def applies(name: str) -> bool:
        if (need := needs.get(name)) is None:
            return True
        return str(parameters.get(need[0], defaults[need[0]])).lower() == str(need[1]).lower() and applies(need[0])

    return replace(
        step,
        parameters={name: value if stays(name) else defaults[name] for name, value in parameters.items()},
        inputs={name: feed for name, feed in {**step.inputs, **inputs}.items() if stays(name)},
    )


def answered(recipe: Step, error: UnsettledError, value: Any) -> Step:
    """Return the recipe with the answer to a question in each step that could have asked it."""

    def change(step: Step) -> Step:
        if isinstance(error, UnsettledPreparationError):
            overrides = replace(step.overrides, **{error.setting: value})
            return replace(step, overrides=overrides) if step.overrides.given else step
        has_setting = any(each.name == error.setting for each in settings_of(find_tool(step.tool).parameters))
        return replace(step, parameters={**step.parameters, error.setting: value}) if has_setting else step

    return recipe.changed(change)


def searching(recipe: Step, *, anew: bool) -> Step:
    """Have each step find and fit anew on every scene, or else apply what it has, wherever there is a choice."""

    def change(step: Step) -> Step:
        has_inputs = all(each.without or each.needs or each.name in step.inputs for each in find_tool(step.tool).inputs)
        if not (step.endmembers and has_inputs):
            return step
        return replace(keeping(step, None), search=True, edits=()) if anew else replace(step, search=False)

    return recipe.changed(change)
