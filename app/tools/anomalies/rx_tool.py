"""RX: how far each pixel stands out from its background."""

from dataclasses import replace
from typing import Literal

import numpy as np

from algorithms.arrays import Floats, Integers
from algorithms.detection.rx import Detector, outer_side, rows_at_once
from algorithms.errors import InputError
from algorithms.interruption import patiently
from app.engine.band_ranges import bands_in
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.sampling import tiles_of
from app.engine.settings import AUTO, setting
from app.engine.shared_settings import band_range_setting
from app.engine.tasks import Task
from app.engine.work import Progress, Work, by_tiles
from app.model.cache import allocate
from app.model.notice import note
from app.model.result import Origin, Planes, Result
from app.tools.anomalies.points_tool import MASK, PointParameters, points_table

LOCAL = ("background", "local")


class RxParameters(PointParameters):
    background: Literal["global", "local"] = setting(
        "global",
        "Compare with",
        "Comparing each pixel with a ring around it suits varied ground, and is slower.",
        choices={"global": "The whole scene", "local": "A ring around it"},
    )
    inner: int = setting(
        7, "Inner side", "Of the ring, in pixels: odd, and wider than a target.", limits=(1, 199), needs=LOCAL
    )
    outer: int | Literal["auto"] = setting(
        AUTO,
        "Outer side",
        "Of the ring, in pixels, and odd. Auto holds four pixels for each band.",
        limits=(3, 401),
        needs=LOCAL,
    )


def detect_anomalies(inputs: Inputs, bands: Integers, parameters: RxParameters) -> Work[Result]:
    """Its one plane is the score, with no mask."""
    scene, window, notices = inputs.scene, None, []
    detector = yield from patiently(lambda: Detector.of(inputs.tiles(bands)), Progress("Measuring the background"))
    if detector.dimensions < len(bands):
        used = f"{detector.dimensions} of {len(bands)}"
        notices.append(note(f"Some bands only repeat others, so the score rests on the {used} dimensions that vary."))
    if parameters.background == "local":
        inner, outer = parameters.inner, parameters.outer
        window = inner, outer = inner, outer_side(inner, detector.dimensions) if isinstance(outer, str) else outer
        if not (inner % 2 and outer % 2):
            raise InputError(f"The ring's sides must be odd, to have a middle pixel. They are {inner} and {outer}.")
        if 0 < outer**2 - inner**2 <= detector.dimensions + 1:
            notices.append(
                note("The ring has too few pixels for so many bands, so it borrows from the whole scene's covariance.")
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


class AnyRxParameters(RxParameters):
    band_range: str = band_range_setting()


def run(inputs: Inputs, parameters: AnyRxParameters) -> Work[Result]:
    detected = yield from detect_anomalies(inputs, bands_in(inputs.scene, parameters.band_range), parameters)
    plain, mask = detected.planes[0], inputs.get(MASK)
    points = yield from points_table(inputs.scene, plain.data[0], mask, parameters)
    return replace(detected, planes=masked_planes(plain, mask), tables=(points,))


TOOL = Tool(
    "rx",
    "RX anomalies",
    Task.ANOMALIES,
    "Scores how far each pixel stands out from its background, and lists the peaks.",
    "Reed and Yu (1990)",
    AnyRxParameters,
    run,
    inputs=(MASK,),
    rank=0,
    method="Score every pixel (RX)",
    leads_to="false-alarms",
    for_paper="Anomalies were scored with the RX detector (Reed and Yu 1990).",
)
