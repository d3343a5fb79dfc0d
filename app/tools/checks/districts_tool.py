"""Gives each class's area within polygons."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from algorithms.interruption import patiently
from app.engine.checking.areas import result_of
from app.engine.checking.check import LEVEL
from app.engine.checking.check_input import CheckInput, check_in
from app.engine.checking.places import Places
from app.engine.declaration import Tool
from app.engine.districts import OF_DISTRICTS, Covered, cover_within, district_of, ranges_within, reaches_of
from app.engine.inputs.base import Inputs
from app.engine.inputs.cover_maps import MAP, CoverMap
from app.engine.inputs.districts import DistrictsInput
from app.engine.place_tables import cells_of
from app.engine.roi_measures import HECTARE
from app.engine.settings import Parameters, setting
from app.engine.tasks import Task
from app.engine.work import Progress, Work
from app.model.district_tables import OF_MAP
from app.model.notice import note
from app.model.result import Result, Table
from app.model.share_ranges import SHARE_RANGES, Cover

DISTRICTS = DistrictsInput("districts", "Districts", "Polygons, such as parishes, fields or claims, or ROIs.")
CHECK = CheckInput(
    "sample",
    "Answers",
    "A check of the whole map. The ranges then allow for any bias that it found.",
    without="None",
    eager=True,
)


class DistrictsParameters(Parameters):
    name_field: str = setting(
        "",
        "Name field",
        "The field that names each polygon. Those of one name are one district.",
        placeholder="The likeliest",
        advanced=True,
    )


def run(inputs: Inputs, parameters: DistrictsParameters) -> Work[Result]:
    rois, scene, reading = inputs[DISTRICTS], inputs.scene, Progress("Reading the map")
    cover = yield from patiently(lambda: inputs.get(MAP) or CoverMap.of_raster(scene), reading)
    reaches = yield from patiently(lambda: _reaches(cover, inputs.get(CHECK)), reading)
    districts = yield from patiently(lambda: list(map(district_of, rois)), reading)
    covered = yield from cover_within(districts, scene, len(cover.names), cover.fractions)
    if not (pixels := covered.pixels).any():
        raise InputError(f"No district covers a mapped pixel of {scene.name}.")
    names = cover.guesses or cover.names
    table = _table([roi.name for roi in rois], names, covered, ranges_within(covered.shares, pixels, reaches))
    empty = note(f"Lying outside the map or on no-data: {np.sum(pixels == 0):,} of the {len(rois):,} districts.")
    return Result(
        tables=(table,),
        figures={"districts": len(rois), "names": list(names)}
        | ({OF_MAP: dict(cover.identity)} if cover.identity else {}),
        notices=(*cover.notices, note(OF_DISTRICTS), *[empty] * (not pixels.all())),
    )


def _reaches(cover: CoverMap, answers: Places | Result | None) -> Floats:
    unchecked = list(cover.covers) or [Cover(name, "", 0, 0, None) for name in cover.names]
    if answers is None:
        return reaches_of(unchecked)
    if SHARE_RANGES not in (found := result_of(check_in(answers, cover), LEVEL).figures):
        name = answers.name if isinstance(answers, Places) else answers.title
        raise InputError(
            f"{name} gives no checked areas. Run “Checked areas” on it to see why.", hint="That tool is named areas."
        )
    checked = unchecked.copy()
    for name, mapped, ends in zip(found["names"], found["mapped_shares"], found[SHARE_RANGES], strict=True):
        at = cover.names.index(name)
        checked[at] = replace(checked[at], mapped=mapped, range=ends, is_checked=True)
    return reaches_of(unchecked, checked)


def _table(names: Sequence[str], classes: Sequence[str], covered: Covered, ranges: Floats) -> Table:
    values = np.concatenate([covered.shares[..., None].clip(0), ranges], axis=2).reshape(len(names), -1)
    each = [f"{name}{end}" for name in classes for end in ("", " low", " high")]
    headings, columns = ["Pixels mapped"], [covered.pixels]
    if covered.areas_m2 is not None:
        hectares = covered.areas_m2 / HECTARE
        headings += ["Hectares mapped", *(f"{name} (ha)" for name in each)]
        columns += [hectares, hectares[:, None] * values]
    headings += [f"{name} (%)" for name in each]
    cells = np.column_stack([*columns, 100 * values])
    rows = ((name, *cells_of(row)) for name, row in zip(names, cells, strict=True))
    return Table("districts", "Districts", ("District", *headings), tuple(rows))


TOOL = Tool(
    "districts",
    "Areas by district",
    Task.CHECKING,
    "Gives each class's hectares within polygons, with ranges. A pixel on a border counts by its part inside.",
    "Zonal means, by the exact part of each pixel (exactextract)",
    DistrictsParameters,
    run,
    inputs=(MAP, DISTRICTS, CHECK),
    learns=False,
    rank=10,
    method="Areas by district",
    for_paper="Cover was summed within districts, with each pixel on a border counted by its part inside.",
)
