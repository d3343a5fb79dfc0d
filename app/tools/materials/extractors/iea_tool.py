"""IEA."""

from functools import partial

from algorithms.endmembers.extractors.iea import iea
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.settings import setting
from app.engine.work import Work
from app.model.result import Result
from app.tools.materials.extractors.pixel_picking import PickingParameters, pick_and_map
from app.tools.materials.search_settings import angle_setting, with_any_finish


class IeaParameters(PickingParameters):
    candidates: int = setting(
        10, "Candidates", "r. How many of the worst-fitted pixels to consider.", limits=(1, 1000), advanced=True
    )
    angle_degrees: float = angle_setting()


def run(inputs: Inputs, parameters: IeaParameters) -> Work[Result]:
    method = partial(iea, candidates=parameters.candidates, angle_degrees=parameters.angle_degrees)
    return pick_and_map(inputs, parameters, method, nested=True)


TOOL = Tool(
    "iea",
    "IEA",
    "Find materials",
    "Adds, one at a time, the pixels that the endmembers so far fit worst.",
    "Iterative error analysis, as in Zhang, Rivard and Rogge (2008)",
    IeaParameters,
    run,
    rank=25,
    for_paper=with_any_finish("Endmembers were extracted by iterative error analysis (IEA; Neville et al. 1999)."),
)
