"""RX on a scene, and the points of interest of any score."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from algorithms.arrays import Floats, Integers
from algorithms.detection.false_alarms import peaks_of
from algorithms.detection.rx import Detector, outer_side, rows_at_once
from algorithms.errors import InputError
from algorithms.interruption import patiently
from app.engine.inputs.base import Inputs
from app.engine.inputs.layers import LayerInput, MaskInput
from app.engine.sampling import tiles_of
from app.engine.settings import AUTO, Parameters, setting
from app.engine.work import Progress, Work, by_tiles
from app.model.cache import allocate
from app.model.colours import SELECTION_COLOUR
from app.model.result import Origin, Planes, Result, Table
from app.model.scene import Scene

PURPOSE = "Find anomalies"
LOCAL = ("background", "local")
SCORE = LayerInput("score", "Score", "A detector's map, in which high values stand out. Run RX to make one.")
MASK = MaskInput("mask", "Mask", "Multiplies the score: 1 keeps a pixel, and 0 drops it.", without="None", eager=True)


def separation_setting() -> Any:
    return setting(2, "Peak spacing", "A point is the highest within this many pixels.", limits=(1, 100), advanced=True)


class PointParameters(Parameters):
    points: int = setting(50, "Points", "How many of the highest peaks to list.", limits=(1, 100_000))
    separation: int = separation_setting()


class RxParameters(PointParameters):
    background: Literal["global", "local"] = setting(
        "global",
        "Compare with",
        "local compares each pixel with a ring around it, which suits varied ground, and is slower.",
        choices={"global": "The whole scene", "local": "A ring around it"},
    )
    inner: int = setting(
        7, "Inner side", "Of the ring, in pixels: odd, and wider than a target.", limits=(1, 199), needs=LOCAL
    )
    outer: int | Literal["auto"] = setting(
        AUTO,
        "Outer side",
        "Of the ring, in pixels, and odd. auto holds four pixels for each band.",
        limits=(3, 401),
        needs=LOCAL,
    )


def detect_anomalies(inputs: Inputs, bands: Integers, parameters: RxParameters) -> Work[Result]:
    """Its one plane is the score, with no mask."""
    scene, window, notices = inputs.scene, None, []
    detector = yield from patiently(lambda: Detector.of(inputs.tiles(bands)), Progress("Measuring the background"))
    if detector.dimensions < len(bands):
        notices.append(
            f"The covariance is singular, so RX used the {detector.dimensions} of {len(bands)} dimensions that vary."
        )
    if parameters.background == "local":
        inner, outer = parameters.inner, parameters.outer
        window = inner, outer = inner, outer_side(inner, detector.dimensions) if isinstance(outer, str) else outer
        if not (inner % 2 and outer % 2):
            raise InputError(f"The ring's sides must be odd, to have a middle pixel. They are {inner} and {outer}.")
        if 0 < outer**2 - inner**2 <= detector.dimensions + 1:
            notices.append(
                "The ring has too few pixels for so many bands, so it borrows from the whole scene's covariance."
            )
    tiles, score = tiles_of(scene, bands), allocate((1, scene.rows, scene.cols))

    def work_out(rows: slice) -> None:
        score[0, rows] = detector.scores(tiles, rows, window)

    yield from by_tiles("Scoring", work_out, scene.tiles(rows_at_once(tiles, window) * scene.cols))
    return Result(
        (Planes("score", "RX score", ("RX score",), score),),
        figures={"dimensions": detector.dimensions},
        notices=tuple(notices),
        origin=Origin(parameters={"outer": window[1]} if window else {}),
    )


def masked_planes(plain: Planes, mask: Floats | None) -> tuple[Planes, ...]:
    if mask is None:
        return (plain,)
    dimmed = np.multiply(plain.data, mask, out=allocate(plain.data.shape))
    return (
        Planes("score", "Masked RX score", ("Masked score",), dimmed),
        Planes("score_unmasked", plain.title, plain.names, plain.data),
    )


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
