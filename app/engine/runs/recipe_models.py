"""The fitted model that a recipe's step keeps, and whether it is still the one for that step."""

import json
from dataclasses import replace
from hashlib import sha256

from algorithms.fitted.model import FittedModel
from app.engine.catalog import all_tools
from app.model.recipe import FromStep, Step
from app.model.recipe_contents import KeptSpectra
from app.model.result import Result
from app.model.scene import Scene


def with_fit(step: Step, result: Result, scene: Scene) -> Step:
    """Record the endmembers and the model that a result ended with."""
    assert result.endmembers is not None
    return keeping(replace(step, endmembers=KeptSpectra.of(result.endmembers, scene.wavelengths_nm)), result.model)


def keeping(step: Step, model: FittedModel | None) -> Step:
    """Record that model as the one for the step's endmembers and settings, as they stand."""
    return replace(step, model=model, fitted_with=_fit_digest(step) if model else None)


def model_of(step: Step) -> FittedModel | None:
    """The step's model, unless its spectra or its settings for mapping have been changed since that was fitted."""
    return step.model if step.model and step.endmembers and step.fitted_with == _fit_digest(step) else None


def with_models_from(recipe: Step, as_run: Step, *, for_every_step: bool) -> Step:
    """Have each step that lacks a model apply the one that it fitted in a run of the recipe.

    Without `for_every_step`, one that searches is left to search.
    """

    def fed(feed: FromStep, was: object) -> FromStep:
        if not isinstance(was, FromStep):
            return feed
        return replace(feed, step=with_models_from(feed.step, was.step, for_every_step=for_every_step))

    inputs = {
        name: fed(feed, as_run.inputs.get(name)) if isinstance(feed, FromStep) else feed
        for name, feed in recipe.inputs.items()
    }
    step = replace(recipe, scene=recipe.scene and fed(recipe.scene, as_run.scene), inputs=inputs)
    if model_of(step) or not model_of(as_run) or (step.search and not for_every_step):
        return step
    return keeping(replace(step, endmembers=as_run.endmembers, search=False), as_run.model)


def _fit_digest(step: Step) -> str:
    assert step.endmembers is not None
    kept, tool = step.endmembers, all_tools().get(step.tool)
    settings = {**step.parameters, **tool.settle_known(step.parameters, step.inputs).model_dump()} if tool else {}
    of_mapping = {name: settings.get(name) for name in tool.mapping_settings} if tool else {}
    spectra = [[form.spectrum for form in member.variants or (member,)] for member in kept.members]
    facts = [spectra, kept.band_weights, kept.shadow_ratio, of_mapping]
    return sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()[:16]
