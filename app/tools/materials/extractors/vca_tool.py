"""VCA."""

from functools import partial

from algorithms.endmembers.extractors.vca import vca
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.work import Work
from app.model.result import Result
from app.tools.materials.extractors.pixel_picking import PickingParameters, pick_and_map
from app.tools.materials.search_settings import with_any_finish


def run(inputs: Inputs, parameters: PickingParameters) -> Work[Result]:
    return pick_and_map(inputs, parameters, partial(vca, seed=parameters.seed), nested=False)


TOOL = Tool(
    "vca",
    "VCA",
    "Find materials",
    "Finds the pixels that lie farthest along random directions.",
    "Nascimento and Bioucas-Dias (2005), as given by Zare (2008)",
    PickingParameters,
    run,
    rank=32,
    for_paper=with_any_finish(
        "Endmembers were extracted by vertex component analysis (VCA; Nascimento and Bioucas-Dias 2005)."
    ),
    is_second_opinion=True,
)
