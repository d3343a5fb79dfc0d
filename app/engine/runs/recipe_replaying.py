"""Runs a recipe on a scene."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from algorithms.errors import InputError
from algorithms.fitted.model import FittedModel
from algorithms.interruption import patiently
from app.engine.band_choice import with_band_tables
from app.engine.catalog import find_tool
from app.engine.declaration import Tool
from app.engine.fitting import angles_in, fit_endmembers
from app.engine.inputs.base import Given, Input, Inputs, Value
from app.engine.inputs.cover_maps import CoverMapInput, cover_map_of
from app.engine.inputs.dates import DatesInput, ModelInput
from app.engine.inputs.fractions import FractionsInput, fractions_of
from app.engine.inputs.images import ImageInput
from app.engine.inputs.layers import LayerInput
from app.engine.inputs.learning_area import LearningArea
from app.engine.inputs.library_scale import on_scale_of
from app.engine.inputs.rois import ClassesInput
from app.engine.inputs.spectra import SpectraInput, carried, endmembers_of
from app.engine.preparation.preparing import preparing
from app.engine.runs.carried_names import named_after, names_of_partners, with_own_labels
from app.engine.runs.execution import execute
from app.engine.runs.recipe_images import images_for
from app.engine.runs.recipe_models import check_travels, in_units_of, kept_on, model_for, model_of
from app.engine.runs.recipe_recording import with_step
from app.engine.runs.source_names import following, names_now
from app.engine.scene_unmixing import MAPPING, map_with
from app.engine.settings import Parameters
from app.engine.work import Progress, Work, retold, without_picture
from app.formats.bare_names import bare_name
from app.formats.rois.opening_and_saving import read_rois
from app.formats.rois.rasters import masks_on, on_grid
from app.formats.rois.sorting import ReadRois
from app.model.endmembers import EndmemberSet
from app.model.notice import Notice, note
from app.model.overrides import Overrides
from app.model.recipe import Feed, FromFile, FromStep, Step, files_in
from app.model.recipe_contents import KeptRois, KeptSpectra
from app.model.result import FRACTIONS, Result
from app.model.roi import Pixels, Roi, names_of
from app.model.scene import Scene, Source
from app.model.suggestions import is_placeholder

FITTED_ANEW = note(
    "The recipe's model is not used, since the spectra or examples differ here, so a new one was fitted. "
    "To compare scenes, apply the same model to each.",
    hint="That is --same-endmembers.",
)


@dataclass(frozen=True, eq=False)
class Replayed:
    result: Result
    scene: Scene
    """That which the result lies on."""
    rois: tuple[Roi, ...] = ()
    """Those that it learned inside."""


def replay(recipe: Step, scene: Scene) -> Work[Replayed]:
    """The scene's own overrides prevail over the recipe's."""
    check(recipe)
    return _Replay(scene).run(recipe)


def check(recipe: Step) -> None:
    """Refuses what is wrong whatever the scene."""
    for step in recipe.chain:
        tool = find_tool(step.tool)
        for name in step.inputs.keys() - {wanted.name for wanted in tool.inputs}:
            raise InputError(f"The recipe gives {tool.title} '{name}', which it does not take.")
        parameters = _parameters(tool, step)
        if step.search:
            tool.check_inputs(step.inputs, parameters)


def input_again(result: Result, wanted: Input[Value], scene: Scene) -> Work[Value | None]:
    """Get one of a result's inputs as its run had it, by its recipe. None if it had none."""
    if wanted.name not in result.origin.inputs:
        return None
    if result.origin.step is None:
        raise InputError(f"{result.title} has no record of its {wanted.label.lower()}. Run it again.")
    given = yield from _Replay(scene).given(wanted, result.origin.step.inputs[wanted.name], scene)
    return wanted.settled(given, scene, result.origin.parameters).value


def _parameters(tool: Tool[Any], step: Step) -> Parameters:
    return (tool.settle if step.search else tool.settle_known)(step.parameters, step.inputs)


class _Replay:
    def __init__(self, scene: Scene) -> None:
        self._root = scene
        self._done: list[tuple[Step, Replayed]] = []
        self._prepared: dict[tuple[Scene, Overrides], Scene] = {}

    def run(self, step: Step) -> Work[Replayed]:
        for earlier, replayed in self._done:
            if earlier == step:
                return replayed
        asked, of_names = step, list[Notice]()
        tool, scene = find_tool(step.tool), (yield from self._scene(step))
        parameters, given, learning_area = _parameters(tool, step), {}, LearningArea()
        if step.search:
            for wanted in tool.inputs:
                if wanted.name in step.inputs:
                    given[wanted.name] = yield from self.given(wanted, step.inputs[wanted.name], scene)
            learning_area = _area(step.inside, step.outside, scene)
        else:
            # Nothing is learned here, but the ROIs that reach this scene are still measured.
            with suppress(InputError):
                learning_area = _area(step.inside, (), scene)
            step, of_names = _with_names_read_again(tool, step, scene)
        model = model_of(step)
        inputs = Inputs(scene, given, learning_area, partial(model_for, step, scene))
        work = execute(tool if step.search else _mapping(tool, step, model), inputs, parameters)
        # Whoever watches knows only the scene that they gave, and could not draw the frames of another.
        result = yield from (work if scene is self._root else retold(work, without_picture))
        as_executed = result.origin.step if step.search else step
        if step.search and step.endmembers and result.endmembers and not tool.own_fit:
            result, of_names = _named_as_in_recipe(step, result, scene, given)
        elif step.search and step.names_read:
            renewed, of_names = _with_names_read_again(tool, step, scene)
            result = with_own_labels(renewed, result)
        result = replace(result, notices=(*result.notices, *of_names))
        if model and result.model and result.model != model and not tool.learns:
            result = replace(result, notices=(*result.notices, FITTED_ANEW))
        feeds = {**step.inputs, **{name: each.feed for name, each in given.items() if each.feed}}
        source = scene.source
        as_run = replace(
            step,
            parameters={**step.parameters, **parameters.model_dump()},
            scene=source.made_by,
            variable=source.variable,
            axes=source.axes,
            mosaic=bool(source.tiles) or None,
            overrides=scene.overrides,
            inputs=feeds,
        )
        learned_from = result.origin.learned_from if step.search else "the scene that its recipe was made on"
        origin = replace(result.origin, learned_from=learned_from, edits=step.edits)
        result = with_step(
            replace(result, origin=origin), as_run, scene, as_executed.names_read if as_executed else None
        )
        self._done.append(
            (asked, Replayed(result, result.product or scene, () if result.product else learning_area.inside))
        )
        return self._done[-1][1]

    def _scene(self, step: Step) -> Work[Scene]:
        scene = self._root
        if step.scene:
            earlier, part = (yield from self.run(step.scene.step)), step.scene.part
            if part == earlier.result.product_key:
                scene = earlier.scene
            elif planes := earlier.result.part(part):
                scene = earlier.result.layer_as_scene(planes, earlier.scene)
            else:
                raise _missing(step.scene)
        wanted = step.overrides.under(scene.overrides)
        if not scene.product_masks:
            wanted = replace(wanted, product_masks=scene.overrides.product_masks)
        if wanted == scene.overrides:
            return scene
        if (scene, wanted) not in self._prepared:
            self._prepared[scene, wanted] = yield from preparing(scene, wanted)
        return self._prepared[scene, wanted]

    def given(self, wanted: Input[Any], feed: Feed, scene: Scene) -> Work[Given[Any]]:
        if isinstance(wanted, ImageInput | DatesInput) and files_in(feed):
            return (yield from patiently(partial(images_for, wanted, feed, scene), Progress("Opening the files")))
        if isinstance(feed, FromFile):
            return wanted.read(feed.location, scene)
        if isinstance(feed, KeptSpectra) and isinstance(wanted, SpectraInput):
            return kept_on(feed, scene)
        if isinstance(feed, KeptRois) and isinstance(wanted, ClassesInput):
            try:
                return Given(tuple(_rois(feed, scene).rois), Source(", ".join(roi.name for roi in feed.rois)))
            except InputError as error:
                advice = "Apply the model that they taught to this scene instead."
                raise InputError(f"{error} {advice}", hint="That is --same-endmembers.") from None
        if not isinstance(feed, FromStep):
            raise InputError(
                f"The recipe gives “{wanted.label}” a kind of input that it cannot take.",
                hint=f"'{wanted.name}' is given {feed.kind}.",
            )
        given: Given[Any]
        earlier = yield from self.run(feed.step)
        result, planes, source = earlier.result, earlier.result.part(feed.part), Source(earlier.result.title)
        if isinstance(wanted, SpectraInput) and (members := endmembers_of(result, feed.part)):
            given = carried(members, earlier.scene.wavelengths_nm, source, scene)
            given = wanted.with_result(given, result) if isinstance(wanted, ModelInput) else given
        elif (
            isinstance(wanted, FractionsInput)
            and feed.part == FRACTIONS
            and result.endmembers
            and _same_grid(earlier.scene, scene)
        ):
            given = fractions_of(result, scene)
        elif isinstance(wanted, CoverMapInput) and planes and _same_grid(earlier.scene, scene):
            given = cover_map_of(result, scene)
        elif isinstance(wanted, LayerInput) and planes:
            given = Given(
                planes.data[0] if _same_grid(earlier.scene, scene) else on_grid(planes.data[0], earlier.scene, scene),
                source,
            )
        else:
            raise _missing(feed)
        return replace(given, feed=result.feed(feed.part))


def _named_as_in_recipe(
    step: Step, result: Result, scene: Scene, given: Mapping[str, Given[Any]]
) -> tuple[Result, list[Notice]]:
    """Give a result its recipe's names and colours, but for the names that it has just read from a library."""
    assert step.endmembers is not None and result.endmembers is not None
    libraries = (each.value for each in given.values() if each.feed and isinstance(each.value, EndmemberSet))
    offered, notices = {name for each in libraries for name in each.names if not is_placeholder(name)}, list[Notice]()
    if step.names_read:
        partners = names_of_partners(_comparable(step.endmembers, scene), result.endmembers)
        step, notices = following(step, {at: name for at, name in partners.items() if name in offered})
    assert step.endmembers is not None
    return named_after(_comparable(step.endmembers, scene), result, offered), notices


def _with_names_read_again(tool: Tool[Any], step: Step, scene: Scene) -> tuple[Step, list[Notice]]:
    """Bring a step's names up to date with its library or labels, if those can be read."""
    if not (step.names_read and step.endmembers):
        return step, []
    now, notices, model = dict[int, str](), list[Notice](), model_of(step)
    for wanted in tool.inputs:
        if isinstance(feed := step.inputs.get(wanted.name), FromFile) and isinstance(
            wanted, SpectraInput | ClassesInput
        ):
            try:
                kept = kept_on(step.endmembers, scene)
                spectra = in_units_of(scene, kept.value, model) if model else on_scale_of(scene, kept).value
                now |= names_now(step, wanted, feed.location, scene, spectra)
            except InputError:
                unread = note(f"{bare_name(feed.location)} could not be read, so the names are the recipe's.")
                notices += [unread] * (not step.search)
    step, changes = following(step, now)
    return step, notices + changes


def _missing(feed: FromStep) -> InputError:
    return InputError(
        f"The recipe wants '{feed.part}' from “{find_tool(feed.step.tool).title}”, which gave nothing of the kind."
    )


def _mapping(tool: Tool[Any], step: Step, kept: FittedModel | None) -> Tool[Any]:
    """The tool, made to apply the step's model, or else one that is fitted here for the step's endmembers."""

    def ready(scene: Scene, parameters: Parameters) -> tuple[Given[EndmemberSet], FittedModel]:
        assert step.endmembers is not None
        given = kept_on(step.endmembers, scene)
        if kept:
            return replace(given, value=in_units_of(scene, given.value, kept)), kept
        given = on_scale_of(scene, given)
        if tool.own_fit:
            return given, tool.own_fit(scene, given.value, parameters, step.model)
        settings = {**step.parameters, **dict(parameters)}
        return given, fit_endmembers(scene, given.value, settings.get("unmixing", "auto"), angles=angles_in(settings))

    def run(inputs: Inputs, parameters: Parameters) -> Work[Result]:
        scene = inputs.scene
        given, model = yield from patiently(partial(ready, scene, parameters), Progress(MAPPING, 0))
        result = yield from map_with(scene, given.value, model)
        if result.endmembers and result.endmembers.band_weights is not None:
            result = with_band_tables(result, scene, has_ranks=False)
        doubts = check_travels(step) if result.has_borrowed_model else ()
        notice = note("These endmembers come from an earlier run, and were not searched for in this scene.")
        return replace(result, notices=(notice, *doubts, *given.notices, *result.notices))

    return replace(tool, run=run, inputs=(), keeps_colours=True)


def _comparable(kept: KeptSpectra, scene: Scene) -> EndmemberSet:
    """Spectra that do not reach this scene's bands cannot name anything, which is no reason to fail."""
    try:
        return kept_on(kept, scene).value
    except InputError:
        return kept.endmembers.transformed(lambda spectra: np.full((len(spectra), scene.bands), np.nan))


def _same_grid(one: Scene, other: Scene) -> bool:
    return (one.rows, one.cols, one.georeference) == (other.rows, other.cols, other.georeference)


def _area(inside: Sequence[FromFile | KeptRois], outside: Sequence[FromFile | KeptRois], scene: Scene) -> LearningArea:
    sides = [_rois(feed, scene) for feed in inside], [_rois(feed, scene, may_miss=True) for feed in outside]
    within, without = (tuple(roi for each in side for roi in each.rois) for side in sides)
    return LearningArea(within, without, tuple(notice for side in sides for each in side for notice in each.notices))


def _rois(feed: FromFile | KeptRois, scene: Scene, *, may_miss: bool = False) -> ReadRois:
    if isinstance(feed, FromFile):
        return read_rois(feed.location, scene)
    rois = [
        Roi(roi.name, roi.colour, scene.id, (scene.rows, scene.cols), (("add", Pixels.of(mask)),))
        for roi, mask in zip(feed.rois, masks_on(scene, feed), strict=True)
    ]
    if not may_miss and not any(roi.pixel_count for roi in rois):
        raise InputError(f"The recipe's ROIs ({names_of(rois)}) cover no pixel of {scene.name}.")
    return ReadRois(rois)
