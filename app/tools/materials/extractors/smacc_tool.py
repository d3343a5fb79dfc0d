"""SMACC."""

from algorithms.endmembers.extractors.smacc import smacc
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.work import Work
from app.model.result import Result
from app.tools.materials.extractors.pixel_picking import PickingParameters, pick_and_map
from app.tools.materials.search_settings import with_any_finish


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
    for_paper=with_any_finish(
        "Endmembers were extracted with the sequential maximum angle convex cone (SMACC; Gruninger et al. 2004)."
    ),
)
