"""N-FINDR."""

from functools import partial

from algorithms.endmembers.extractors.nfindr import nfindr
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.work import Work
from app.model.result import Result
from app.tools.materials.extractors.pixel_picking import PickingParameters, pick_and_map
from app.tools.materials.search_settings import with_any_finish


def run(inputs: Inputs, parameters: PickingParameters) -> Work[Result]:
    return pick_and_map(inputs, parameters, partial(nfindr, seed=parameters.seed), nested=False)


TOOL = Tool(
    "nfindr",
    "N-FINDR",
    "Find materials",
    "Seeks the simplex of largest volume, by swapping pixels into it.",
    "Winter (1999), as given by Zare (2008)",
    PickingParameters,
    run,
    rank=30,
    for_paper=with_any_finish("Endmembers were extracted with N-FINDR (Winter 1999)."),
    is_second_opinion=True,
)
