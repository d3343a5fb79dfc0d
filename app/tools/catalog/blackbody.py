"""A mask of the vegetation in a thermal scene."""

from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.settings import setting
from app.engine.work import Work
from app.model.result import Result
from app.tools.blackbodies import MaskParameters, Method, find_mask
from app.tools.emission import ATMOSPHERE, CAUTION, CITATION, PURPOSE, separate


class BlackbodyParameters(MaskParameters):
    method: Method = setting(
        "spice",
        "Found by",
        "clustering is the older method, which needs a number of clusters.",
        choices={"spice": "SPICE", "clustering": "Clustering"},
    )


def run(inputs: Inputs, parameters: BlackbodyParameters) -> Work[Result]:
    emitted = yield from separate(inputs, parameters)
    masked = yield from find_mask(inputs, emitted.planes[-1], parameters, parameters.method)
    return masked.joined(emitted)


TOOL = Tool(
    "blackbody",
    "Blackbody mask",
    PURPOSE,
    "Masks what radiates like a blackbody, which on land is vegetation.",
    CITATION,
    BlackbodyParameters,
    run,
    inputs=(ATMOSPHERE,),
    rank=84,
    leads_to="rx",
    caution=CAUTION,
)
