"""The peaks of a score."""

from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.work import Work
from app.model.result import Result
from app.tools.anomalies import MASK, PURPOSE, SCORE, PointParameters, points_table
from app.tools.emission import CITATION


def run(inputs: Inputs, parameters: PointParameters) -> Work[Result]:
    points = yield from points_table(inputs.scene, inputs[SCORE], inputs.get(MASK), parameters)
    return Result(tables=(points,), figures={"points": len(points.rows)})


TOOL = Tool(
    "points",
    "Points of interest",
    PURPOSE,
    "Lists the peaks of a score. Click one to see its place and spectrum.",
    CITATION,
    PointParameters,
    run,
    inputs=(SCORE, MASK),
    learns=False,
    rank=76,
)
