"""N-FINDR."""

from functools import partial

from algorithms.endmembers.extractors.nfindr import nfindr
from app.model.result import Result
from app.tools.declaration import Tool
from app.tools.inputs import Inputs
from app.tools.picking import PickingParameters, pick_and_map
from app.tools.work import Work


def run(inputs: Inputs, parameters: PickingParameters) -> Work[Result]:
    return pick_and_map(inputs, parameters, partial(nfindr, seed=parameters.seed), nested=False)


TOOL = Tool(
    "nfindr",
    "N-FINDR",
    "Find materials",
    "Finds the pixels that make the simplex of largest volume.",
    "Winter (1999), as given by Zare (2008)",
    PickingParameters,
    run,
    rank=30,
)
