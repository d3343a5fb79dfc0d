"""The fitted model that a recipe's step keeps, and whether it is still the one for that step."""

import json
from dataclasses import replace
from hashlib import sha256

import numpy as np

from algorithms.errors import InputError
from algorithms.fitted.model import FittedModel
from algorithms.unmixing.intimate import Angles
from app.engine.catalog import find_tool, tool_named
from app.engine.fitting import on_scene
from app.engine.inputs.base import Given
from app.engine.inputs.library_scale import multiplied
from app.engine.inputs.spectra import carried
from app.model.endmembers import EndmemberSet
from app.model.notice import Notice, doubt
from app.model.recipe import FromStep, Step
from app.model.recipe_contents import KeptSpectra
from app.model.result import COMPONENTS, Result
from app.model.scene import Scene, Source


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


def model_for(step: Step, scene: Scene, endmembers: EndmemberSet) -> FittedModel | None:
    """The step's model, if its tool has read the same endmembers for this scene. Units and bad bands may differ."""
    if (model := model_of(step)) is None or step.endmembers is None:
        return None
    own = model.own_bands
    if own.count != scene.bands or scene.band_set.must_resample(own.wavelengths_nm):
        return None
    kept, bands = (
        in_units_of(scene, kept_on(step.endmembers, scene).value, model),
        np.intersect1d(own.good, scene.good_bands),
    )
    if not np.array_equal(kept.owners, endmembers.owners):
        return None
    ours, theirs = (
        np.vstack([each.variant_spectra, np.ones(scene.bands) if each.shadow_ratio is None else each.shadow_ratio])
        for each in (kept, endmembers)
    )
    return model if np.allclose(ours[:, bands], theirs[:, bands], rtol=1e-6, atol=0, equal_nan=True) else None


def kept_on(kept: KeptSpectra, scene: Scene) -> Given[EndmemberSet]:
    """Bring a recipe's spectra onto a scene's bands."""
    return carried(kept.endmembers, kept.wavelengths, Source("the recipe"), scene)


def in_units_of(scene: Scene, endmembers: EndmemberSet, model: FittedModel) -> EndmemberSet:
    """Put a model's endmembers on a scene's scale, whichever usual scale the recipe kept them on."""
    kept = np.nanmean(np.abs(endmembers.variant_spectra))
    ratio = np.abs(model.variants).mean() / on_scene(model, scene).gain / (kept or np.inf)
    # The usual scales lie a hundred apart, and other bands move the mean by far less.
    times = 100.0 ** round(np.log10(ratio or 1) / 2)
    return multiplied(endmembers, times)


def check_travels(step: Step) -> tuple[Notice, ...]:
    """Refuse, or doubt, a model for another scene where an earlier step learns anew from each what the model sees."""
    if (source := step.scene) is None:
        return ()
    tool = find_tool(source.step.tool)
    if source.part == COMPONENTS:
        raise InputError(
            f"The model was fitted on the components of {tool.title}, which have other axes in every scene, so it "
            "cannot be applied to another. Find the materials in the cube itself, or in each file.",
            hint="To search each, use --new-endmembers.",
        )
    text = (
        f"{tool.title} learns from each scene before the model is applied, so a pixel's fractions depend on its scene."
    )
    return (doubt(text),) * (tool.learns and source.step.search) + check_travels(source.step)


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
    return keeping(
        replace(step, endmembers=as_run.endmembers, names_read=as_run.names_read, search=False), as_run.model
    )


def _fit_digest(step: Step) -> str:
    assert step.endmembers is not None
    kept, tool = step.endmembers, tool_named(step.tool)
    settings = {**step.parameters, **tool.settle_known(step.parameters, step.inputs).model_dump()} if tool else {}
    of_mapping = {name: settings.get(name) for name in tool.mapping_settings} if tool else {}
    if "hapke" not in of_mapping.values():
        of_mapping = {name: value for name, value in of_mapping.items() if name not in Angles._fields}
    # One call for thousands of spectra would hold the interpreter, and with it the window.
    spectra = [", ".join(json.dumps(form.spectrum) for form in member.variants or (member,)) for member in kept.members]
    others = json.dumps([kept.band_weights, kept.shadow_ratio, of_mapping], sort_keys=True)
    return sha256(f"[[[{'], ['.join(spectra)}]], {others[1:]}".encode()).hexdigest()[:16]
