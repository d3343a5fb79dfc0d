"""Gives each class's area within polygons."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from algorithms.interruption import patiently
from app.engine.checking.areas import result_of
from app.engine.checking.reading import Places, PlacesInput, read_check
from app.engine.declaration import Tool
from app.engine.districts import OF_DISTRICTS, cover_within, district_of, ranges_within, reaches_of
from app.engine.inputs.base import Inputs
from app.engine.inputs.cover_maps import MAP, CoverMap
from app.engine.inputs.districts import DistrictsInput
from app.engine.roi_measures import HECTARE, pixel_areas_at
from app.engine.settings import Parameters, setting
from app.engine.work import Progress, Work
from app.model.notice import note
from app.model.result import Result, Table
from app.model.share_ranges import SHARE_RANGES, Cover
from app.tools.checks.check_settings import PURPOSE

DISTRICTS = DistrictsInput("districts", "Districts", "Polygons, such as parishes, fields or claims, or ROIs.")
SAMPLE = PlacesInput(
    "sample", "Answers", "A check of the whole map. The ranges then allow for any bias that it found.", without="None"
)


class DistrictsParameters(Parameters):
    name_field: str = setting(
        "",
        "Name field",
        "The field that names each polygon. Those of one name are one district.",
        placeholder="The likeliest",
    )


def run(inputs: Inputs, parameters: DistrictsParameters) -> Work[Result]:
    rois, scene, reading = inputs[DISTRICTS], inputs.scene, Progress("Reading the map")
    cover = yield from patiently(lambda: inputs.get(MAP) or CoverMap.of_raster(scene), reading)
    reaches = yield from patiently(lambda: _reaches(cover, inputs.get(SAMPLE)), reading)
    districts = yield from patiently(lambda: list(map(district_of, rois)), reading)
    pixels, shares = yield from cover_within(districts, (scene.rows, scene.cols), len(cover.names), cover.fractions)
    if not pixels.any():
        raise InputError(f"No district covers a mapped pixel of {scene.name}.")
    values = np.concatenate([shares[..., None].clip(0), ranges_within(shares, pixels, reaches)], axis=2)
    table = _table([roi.name for roi in rois], cover.names, pixels, values, pixel_areas_at(districts, scene))
    empty = note(f"Lying outside the map or on no-data: {np.sum(pixels == 0):,} of the {len(rois):,} districts.")
    return Result(
        tables=(table,),
        figures={"districts": len(rois), "names": list(cover.names)},
        notices=(*cover.notices, note(OF_DISTRICTS), *[empty] * (not pixels.all())),
    )


def _reaches(cover: CoverMap, answers: Places | None) -> Floats:
    unchecked = list(cover.covers) or [Cover(name, "", 0, 0, None) for name in cover.names]
    if answers is None:
        return reaches_of(unchecked)
    if SHARE_RANGES not in (found := result_of(read_check(answers, cover), 0.9).figures):
        raise InputError(f"{answers.name} gives no checked areas. “Checked areas” (areas) says why.")
    checked = unchecked.copy()
    for name, mapped, ends in zip(found["names"], found["mapped_shares"], found[SHARE_RANGES], strict=True):
        at = cover.names.index(name)
        checked[at] = replace(checked[at], mapped=mapped, range=ends, is_checked=True)
    return reaches_of(unchecked, checked)


def _table(names: Sequence[str], classes: Sequence[str], pixels: Floats, values: Floats, each: Floats | None) -> Table:
    """`values` are (districts, classes, 3): a share and its range. `each` is the area of a pixel there, in m²."""
    columns = {"Mapped pixels": pixels}
    units = {"%": np.full(len(names), 100.0)}
    if each is not None:
        columns["Mapped (ha)"] = hectares = pixels * each / HECTARE
        units = {"ha": hectares} | units
    for unit, factors in units.items():
        for at, name in enumerate(classes):
            for end, own in zip(("", " low", " high"), values[:, at].T, strict=True):
                columns[f"{name}{end} ({unit})"] = factors * own
    cells = np.column_stack(list(columns.values()))
    rows = np.where(np.isfinite(cells), cells.astype(object), None).tolist()  # type: ignore[call-overload]
    return Table(
        "districts", "Districts", ("District", *columns), tuple((it, *row) for it, row in zip(names, rows, strict=True))
    )


TOOL = Tool(
    "districts",
    "Areas by district",
    PURPOSE,
    "Gives each class's hectares within polygons, with ranges. A pixel on a border counts by its part inside.",
    "Zonal means, by the exact part of each pixel (exactextract)",
    DistrictsParameters,
    run,
    inputs=(MAP, DISTRICTS, SAMPLE),
    learns=False,
    rank=52,
    for_paper="Cover was summed within districts, with each pixel on a border counted by its part inside.",
)
