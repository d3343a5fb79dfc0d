"""Points of interest: the peaks of a score."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from algorithms.arrays import Floats, Integers
from algorithms.detection.false_alarms import peaks_of
from algorithms.interruption import patiently
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.inputs.layers import LayerInput, MaskInput
from app.engine.settings import Parameters, setting
from app.engine.tasks import Task
from app.engine.work import Progress, Work
from app.model.colours import SELECTION_COLOUR
from app.model.result import Result, Table
from app.model.scene import Scene
from app.tools.anomalies.descriptions import CITATION

SCORE = LayerInput("score", "Score", "A detector's map, in which high values stand out. “Score every pixel” makes one.")
MASK = MaskInput("mask", "Mask", "Multiplies the score: 1 keeps a pixel, and 0 drops it.", without="None", eager=True)


def separation_setting() -> Any:
    return setting(2, "Peak spacing", "A point is the highest within this many pixels.", limits=(1, 100), advanced=True)


class PointParameters(Parameters):
    points: int = setting(50, "Points", "How many of the highest peaks to list.", limits=(1, 100_000))
    separation: int = separation_setting()


def confidences(
    score: Floats, masks: Mapping[str, Floats | None], separation: int
) -> Work[tuple[Integers, dict[str, Floats]]]:
    """The score's peaks, and their heights under each mask. Masking first would make peaks of its edges."""
    places = yield from patiently(lambda: peaks_of(score, separation), Progress("Finding peaks"))
    at = tuple(places.T)
    return places, {name: score[at] * (1 if mask is None else np.nan_to_num(mask[at])) for name, mask in masks.items()}


def points_table(scene: Scene, score: Floats, mask: Floats | None, parameters: PointParameters) -> Work[Table]:
    places, heights = yield from confidences(score, {"masked": mask}, parameters.separation)
    masked, rows = heights["masked"], []
    order = np.argsort(-masked, kind="stable")[: min(parameters.points, np.count_nonzero(masked))]
    for rank, ((row, col), height) in enumerate(zip(places[order].tolist(), masked[order].tolist(), strict=True), 1):
        on_map = scene.georeference.to_map(col + 0.5, row + 0.5) if scene.georeference else ()
        rows.append((rank, row, col, height, *[float(score[row, col])] * (mask is not None), *map(float, on_map)))
    headings = (
        "Point",
        "Row",
        "Col",
        "Score",
        *["Unmasked"] * (mask is not None),
        *("X", "Y") * bool(scene.georeference),
    )
    marks = tuple((row, col, SELECTION_COLOUR) for row, col in places[order].tolist())
    return Table("points", "Points of interest", headings, tuple(rows), marks)


def run(inputs: Inputs, parameters: PointParameters) -> Work[Result]:
    points = yield from points_table(inputs.scene, inputs[SCORE], inputs.get(MASK), parameters)
    return Result(tables=(points,), figures={"points": len(points.rows)})


def points_in_brief(result: Result) -> str:
    places = next((table.places for table in result.tables if table.key == "points"), ())
    if not places:
        return "No place stands out."
    return (
        f"The {len(places):,} places that stand out most are marked, and the first is at row {places[0][0]:,}, "
        f"column {places[0][1]:,}. Some places always score highest, so a mark proves nothing by itself."
    )


TOOL = Tool(
    "points",
    "Points of interest",
    Task.ANOMALIES,
    "Lists the peaks of a score. Click one to see its place and spectrum.",
    CITATION,
    PointParameters,
    run,
    inputs=(SCORE, MASK),
    learns=False,
    rank=10,
    method="List a score's peaks",
    in_brief=points_in_brief,
    for_paper="The local peaks of a score were listed as points of interest (Zare and Gader 2007).",
)
