"""The whole thermal workflow: emissivity, the blackbody mask, RX, its points, and their score."""

from dataclasses import replace

from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.tasks import Task
from app.engine.work import Work
from app.model.result import Result
from app.tools.anomalies import (
    AREA,
    CAUTION,
    CITATION,
    TRUTH,
    RxParameters,
    ScoringParameters,
    detect_anomalies,
    masked_planes,
    points_in_brief,
    points_table,
    score_alarms,
)
from app.tools.thermal.blackbody_mask_tool import MaskParameters, clustering_mask, find_mask
from app.tools.thermal.emissivity_tool import ATMOSPHERE, separate, thermal_bands


class ThermalParameters(ScoringParameters, RxParameters, MaskParameters):
    pass


def run(inputs: Inputs, parameters: ThermalParameters) -> Work[Result]:
    emitted = yield from separate(inputs, parameters)
    masked = yield from find_mask(inputs, emitted.planes[-1], parameters, "spice")
    detected = yield from detect_anomalies(inputs, thermal_bands(inputs, parameters), parameters)
    score, mask = detected.planes[0].data[0], masked.planes[0].data[0]
    points = yield from points_table(inputs.scene, score, mask, parameters)
    result = replace(detected, planes=masked_planes(detected.planes[0], mask), tables=(points,))
    if inputs.get(TRUTH):
        rival = yield from clustering_mask(inputs, emitted.planes[-1], parameters)
        scored = yield from score_alarms(
            inputs, score, {"Clustering mask": rival.data[0], "SPICE mask": mask}, parameters
        )
        result = result.joined(scored, Result((rival,)))
    return result.joined(emitted, masked)


def _in_brief(result: Result) -> str:
    return (
        f"It was searched for places whose heat radiation is unusual, playing down the "
        f"{result.figures['masked_share']:.0%} that radiates as plants do, or nearly. {points_in_brief(result)}"
    )


TOOL = Tool(
    "thermal",
    "Thermal anomalies, all steps",
    Task.THERMAL,
    "Masks the vegetation, lists the places that stand out, and scores them against any known targets.",
    CITATION,
    ThermalParameters,
    run,
    inputs=(replace(TRUTH, without="None known", eager=True), AREA, ATMOSPHERE),
    rank=0,
    method="Find anomalies, all steps",
    caution=CAUTION,
    for_paper=(
        "Vegetation was masked as a blackbody in emissivity (Zare and Gader 2007; Kealy and Hook 1993), "
        "and anomalies were scored with the RX detector (Reed and Yu 1990)."
    ),
    in_brief=_in_brief,
)
