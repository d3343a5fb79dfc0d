"""A result after the analyst has changed its endmembers."""

from dataclasses import replace
from typing import Any

import numpy as np

from algorithms.arrays import Floats
from algorithms.unmixing.linear import UnmixingMode
from algorithms.unmixing.purest_and_worst_pixels import worst_fitted_area
from app.engine.default_shadow_ratio import SHADOW_RATIO
from app.engine.runs.recipe_amending import amended
from app.engine.runs.recipe_recording import after_mapping, after_relabelling
from app.engine.scene_unmixing import classes_of, map_scene, notices_apart_from_mapping
from app.engine.work import Work
from app.model.endmembers import FIRST_ADDED_ID, EndmemberSet
from app.model.result import DOMINANT, FRACTIONS, RESIDUAL, Result
from app.model.scene import Scene
from app.model.share_ranges import SHARE_RANGES


def with_edit(result: Result, edit: str) -> Result:
    return replace(result, origin=replace(result.origin, edits=(*result.origin.edits, edit)))


def with_parameter(result: Result, name: str, value: Any) -> Result:
    return replace(result, origin=replace(result.origin, parameters={**result.origin.parameters, name: value}))


def with_unmixing(result: Result, mode: UnmixingMode) -> Result:
    """Its planes are stale until `remapped`."""
    return replace(with_parameter(result, "unmixing", mode), unmixing=mode)


def at_count(result: Result, count: int) -> Result:
    """With the path's endmembers at that count, and those that the analyst added, but no other edit.

    Its planes are stale until `remapped`.
    """
    assert result.path is not None and result.endmembers is not None
    forms = (each for member in result.endmembers for each in member.forms)
    added = tuple(replace(each, place=None) for each in forms if each.id >= FIRST_ADDED_ID)
    origin = replace(result.origin, edits=tuple(f"Add {member.name}" for member in added))
    fresh = replace(result, endmembers=EndmemberSet(result.path.sets[count].members + added), origin=origin)
    return with_parameter(fresh, "count", count)


def remapped(result: Result, scene: Scene) -> Work[Result]:
    """With planes that follow from its endmembers."""
    assert result.endmembers is not None
    mapped = yield from map_scene(scene, result.endmembers, result.unmixing)
    curves = (*(curve for curve in result.curves if curve.key != SHADOW_RATIO), *mapped.curves)
    # Ranges hold only for the shares that they came with.
    figures = {name: value for name, value in result.figures.items() if name != SHARE_RANGES} | {**mapped.figures}
    notices = (*notices_apart_from_mapping(result), *mapped.notices)
    result = after_mapping(
        replace(result, planes=mapped.planes, curves=curves, figures=figures, notices=notices), scene
    )
    step = result.origin.step
    if step and (tidy := amended(step, {}, {})) != step:
        # The endmembers may still hold what the dropped settings gave them, such as a shadow ratio.
        return replace(result, origin=replace(result.origin, step=replace(tidy, search=False)))
    return result


def relabelled(result: Result, member_id: int, **changes: Any) -> Result:
    """With a new name, colour or lock for one endmember, all along the path. No number changes."""
    assert result.endmembers is not None
    endmembers, path = result.endmembers.changed(member_id, **changes), result.path
    if path is not None:
        path = replace(path, sets={count: each.changed(member_id, **changes) for count, each in path.sets.items()})
    labels: dict[str, Any] = {FRACTIONS: {"names": endmembers.names}, DOMINANT: {"classes": classes_of(endmembers)}}
    planes = tuple(replace(part, **labels[part.key]) if part.key in labels else part for part in result.planes)
    return after_relabelling(replace(result, endmembers=endmembers, path=path, planes=planes))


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
    pixels = scene.pixels(slice(row, row + side), slice(col, col + side))
    return row, col, scene.on_all_bands(pixels.mean(axis=0, dtype=np.float64))
