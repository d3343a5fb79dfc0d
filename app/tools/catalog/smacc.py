"""SMACC."""

from algorithms.endmembers.extractors.smacc import smacc
from app.model.result import Result
from app.tools.declaration import Tool
from app.tools.inputs import Inputs
from app.tools.picking import PickingParameters, pick_and_map
from app.tools.work import Work


def run(inputs: Inputs, parameters: PickingParameters) -> Work[Result]:
    return pick_and_map(inputs, parameters, smacc, nested=True)


TOOL = Tool(
    "smacc",
    "SMACC",
    "Find materials",
    "Grows a cone, one extreme pixel at a time, starting from the brightest.",
    "Sequential maximum angle convex cone, as in Spectral Python",
    PickingParameters,
    run,
    rank=34,
)
