"""A result after the analyst has changed its endmembers."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from algorithms.arrays import Floats
from algorithms.fitted.model import FittedModel
from algorithms.interruption import patiently
from algorithms.unmixing.choice import UnmixingChoice
from algorithms.unmixing.missing_bands import with_short_gaps_bridged
from algorithms.unmixing.purest_and_worst_pixels import worst_fitted_area
from app.engine.band_choice import with_band_path_measured
from app.engine.catalog import tool_named
from app.engine.count_residuals import with_count_residuals
from app.engine.default_shadow_ratio import SHADOW_RATIO
from app.engine.fitting import angles_in, fit_endmembers
from app.engine.place_tables import CLASS
from app.engine.runs.recipe_amending import amended
from app.engine.runs.recipe_models import keeping, model_of, with_fit
from app.engine.runs.recipe_recording import after_mapping, after_relabelling
from app.engine.scene_unmixing import MAPPING, OPTIONAL_FIGURES, map_with, notices_apart_from_mapping
from app.engine.suggesting import misnamed
from app.engine.work import Progress, Work
from app.formats.naming_rules import rules_or_shipped
from app.model.endmembers import FIRST_ADDED_ID, EndmemberSet
from app.model.findings import FINDINGS
from app.model.recipe import Step
from app.model.result import DOMINANT, FRACTIONS, MODELS, RESIDUAL, UNCERTAINTY, Result, legend_of
from app.model.scene import Scene
from app.model.suggestions import NOT_ASKED


def with_edit(result: Result, edit: str) -> Result:
    return replace(result, origin=replace(result.origin, edits=(*result.origin.edits, edit)))


def with_parameter(result: Result, name: str, value: Any) -> Result:
    return replace(result, origin=replace(result.origin, parameters={**result.origin.parameters, name: value}))


def with_unmixing(result: Result, choice: UnmixingChoice) -> Result:
    """Its planes, and the residuals of its path, are stale until `remapped`."""
    path = result.path and replace(result.path, residuals={})
    if result.band_path and result.endmembers:
        # The automatic number of bands depends on the unmixing, so its recipe must now name the number.
        result = at_band_count(result, len(result.endmembers.kept_bands))
    mode = result.unmixing if choice == "auto" else choice
    return replace(with_parameter(result, "unmixing", choice), unmixing=mode, path=path)


def at_count(result: Result, count: int) -> Result:
    """With the path's endmembers at that count, and those that the analyst added, but no other edit.

    Its planes are stale until `remapped`.
    """
    assert result.path is not None and result.endmembers is not None
    forms = (each for member in result.endmembers for each in member.forms)
    added = tuple(replace(each, place=None) for each in forms if each.id >= FIRST_ADDED_ID)
    origin = replace(result.origin, edits=tuple(f"Add {member.name}" for member in added))
    fresh = replace(result, endmembers=EndmemberSet(result.path.sets[count].members + added), origin=origin)
    # One material can be found, but not asked for.
    return with_parameter(fresh, "count", count if count > 1 else "auto")


def at_band_count(result: Result, size: int) -> Result:
    """With that many of its ranked bands. Its planes are stale until `remapped`."""
    assert result.band_path is not None and result.endmembers is not None
    weights = result.band_path.ranking.weights(size, result.endmembers.spectra.shape[1])
    result = replace(result, endmembers=replace(result.endmembers, band_weights=weights))
    return with_parameter(with_parameter(result, "band_sparsity", "auto"), "band_count", size)


def fitted_for(result: Result, scene: Scene) -> FittedModel:
    """Fit a model for the result's endmembers as they stand, in the way of its tool."""
    assert result.endmembers is not None
    tool = tool_named(result.origin.tool)
    if tool and tool.own_fit:
        return tool.own_fit(scene, result.endmembers, tool.settle_known(result.origin.parameters), result.model)
    is_of_whole_search = bool(tool and tool.learns) and not result.origin.learned_from
    span_scene = is_of_whole_search and not _has_had_deletions(result)
    return fit_endmembers(
        scene,
        result.endmembers,
        result.unmixing_choice,
        span_scene=span_scene,
        angles=angles_in(result.origin.parameters),
    )


def _has_had_deletions(result: Result) -> bool:
    """Whether the analyst has deleted a material or variant, so that its ground may now belong to none.

    The result still has the model from before its last edit. That has more spectra, or already has unassigned ground.
    """
    if not (result.origin.edits and result.model and result.endmembers):
        return False
    ground = result.model.unassigned
    return len(result.endmembers.owners) < len(result.model.owners) or bool(ground and len(ground.kinds))


def recipe_with_model(result: Result, scene: Scene) -> Step | None:
    """The result's recipe. If it was stored without a model, it is given one that is fitted on its own scene."""
    step = result.origin.step
    if step is None or result.endmembers is None or model_of(step):
        return step
    return with_fit(step, replace(result, model=result.model or fitted_for(result, scene)), scene)


def remapped(result: Result, scene: Scene) -> Work[Result]:
    """With a model and planes that follow from its endmembers."""
    assert result.endmembers is not None
    model = yield from patiently(partial(fitted_for, result, scene), Progress(MAPPING, 0))
    mapped = yield from map_with(scene, result.endmembers, model)
    curves = (*(curve for curve in result.curves if curve.key != SHADOW_RATIO), *mapped.curves)
    tables = mapped.tables if model.trial else result.tables
    figures = {name: each for name, each in result.figures.items() if name not in OPTIONAL_FIGURES} | {**mapped.figures}
    notices = (*notices_apart_from_mapping(result), *mapped.notices)
    result = replace(result, planes=mapped.planes, model=model, unmixing=mapped.unmixing, curves=curves, tables=tables)
    result = replace(result, figures=figures, notices=notices)
    result = yield from with_band_path_measured(result, scene)
    result = after_mapping((yield from with_count_residuals(result, scene, result.unmixing_choice)), scene)
    step = result.origin.step
    if step and (tidy := amended(step, {}, {})) != step:
        # The endmembers may still hold what the dropped settings gave them, such as a shadow ratio.
        return replace(result, origin=replace(result.origin, step=keeping(replace(tidy, search=False), model)))
    return result


def relabelled(result: Result, member_id: int, **changes: Any) -> Result:
    """With a new name, colour or lock for one endmember, all along the path. No number changes."""
    assert result.endmembers is not None
    endmembers, path = result.endmembers.changed(member_id, **changes), result.path
    if path is not None:
        path = replace(path, sets={count: each.changed(member_id, **changes) for count, each in path.sets.items()})
    labels: dict[str, Any] = {key: {"names": endmembers.names} for key in (FRACTIONS, UNCERTAINTY, MODELS)}
    labels[DOMINANT] = {"classes": legend_of(endmembers, result.unassigned)}
    planes = tuple(replace(part, **labels[part.key]) if part.key in labels else part for part in result.planes)
    renamed = dict(zip(result.endmembers.names, endmembers.names, strict=True))
    tables = tuple(table.with_cells_changed(CLASS, renamed) for table in result.tables)
    result = replace(result, endmembers=endmembers, path=path, planes=planes, tables=tables)
    return after_relabelling(_with_names_checked(result) if "name" in changes else result)


def _with_names_checked(result: Result) -> Result:
    if not (result.endmembers and result.suggestions):
        return result
    suggestions = [result.suggestions.get(each, NOT_ASKED) for each in result.endmembers.ids]
    others = [each for each in result.figures.get(FINDINGS, ()) if each["kind"] != "misnamed"]
    findings = others + misnamed(result.endmembers.names, suggestions, rules_or_shipped()[0])
    return replace(result, figures={**result.figures, FINDINGS: findings})


def with_variant_named(result: Result, member_id: int, variant_id: int, name: str) -> Result:
    assert result.endmembers is not None
    variants = result.endmembers.members[result.endmembers.ids.index(member_id)].variants
    named = tuple(replace(each, name=name) if each.id == variant_id else each for each in variants)
    return after_relabelling(replace(result, endmembers=result.endmembers.changed(member_id, variants=named)))


def shares_of(result: Result, endmembers: EndmemberSet) -> dict[int, float]:
    """Each one's share of the scene, by id, if `endmembers` are those that were mapped."""
    mapped = result.endmembers is endmembers and "shares" in result.figures
    return dict(zip(endmembers.ids, result.figures["shares"], strict=True)) if mapped else {}


def worst_fitted(result: Result, scene: Scene) -> tuple[int, int, Floats]:
    """The row, column and mean spectrum of the area that the endmembers explain worst."""
    residual = result.part(RESIDUAL)
    assert residual is not None
    row, col, side = worst_fitted_area(residual.data[0])
    return row, col, mean_of_square(scene, row, col, side)


def mean_of_square(scene: Scene, row: int, col: int, side: int) -> Floats:
    """On all bands, of the pixels from that corner."""
    pixels = with_short_gaps_bridged(scene.pixels(slice(row, row + side), slice(col, col + side)))
    return scene.on_all_bands(pixels.mean(axis=0, dtype=np.float64))
