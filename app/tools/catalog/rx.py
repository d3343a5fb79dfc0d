"""RX: how far each pixel stands out from its background."""

from dataclasses import replace

from app.engine.band_ranges import bands_in
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.shared_settings import band_range_setting
from app.engine.work import Work
from app.model.result import Result
from app.tools.anomalies import MASK, PURPOSE, RxParameters, detect_anomalies, masked_planes, points_table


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
    PURPOSE,
    "Scores how far each pixel stands out from its background, and lists the peaks.",
    "Reed and Yu (1990)",
    AnyRxParameters,
    run,
    inputs=(MASK,),
    rank=75,
    leads_to="false-alarms",
)
