"""Corrects a map's areas by the answers at a random sample."""

from algorithms.errors import InputError
from algorithms.interruption import patiently
from app.engine.checking.answers import no_answers_in
from app.engine.checking.areas import result_of
from app.engine.checking.places import ANSWERS
from app.engine.checking.reading import Drawn, read_check
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.inputs.cover_maps import MAP, CoverMap
from app.engine.settings import Parameters, setting
from app.engine.tasks import Task
from app.engine.work import Progress, Work
from app.model.result import Result
from app.tools.checks.check_settings import level_setting


class AreasParameters(Parameters):
    drawn: Drawn = setting(
        "auto",
        "The places were",
        "Only places that were drawn at random can correct an area.",
        meanings={
            "auto": "random, unless chance could not have spread them so among the map's classes.",
            "random": "within their strata, if they have any.",
            "chosen": "picked by someone, which gives only their errors.",
        },
        choices={"auto": "As they seem", "random": "Drawn at random", "chosen": "Chosen"},
    )
    level: float = level_setting()


def run(inputs: Inputs, parameters: AreasParameters) -> Work[Result]:
    return (yield from patiently(lambda: _estimated(inputs, parameters), Progress("Estimating the areas")))


def _estimated(inputs: Inputs, parameters: AreasParameters) -> Result:
    places, cover = inputs[ANSWERS], inputs.get(MAP) or CoverMap.of_raster(inputs.scene)
    check = read_check(places, cover, parameters.drawn)
    if not check.is_answered.any():
        raise no_answers_in(places, cover)
    if lacking := check.lacking:
        raise InputError(
            f"{places.name} has no answer in the stratum {' or '.join(lacking)}, so nothing is known of that part of "
            "the map. Answer at least two places in each stratum."
        )
    return result_of(check, parameters.level)


TOOL = Tool(
    "areas",
    "Checked areas",
    Task.CHECKING,
    "Corrects each class's area by the answers at a random sample, and gives its range and the map's accuracy.",
    "Stratified and regression estimators (Olofsson et al. 2014; Cochran 1977)",
    AreasParameters,
    run,
    inputs=(MAP, ANSWERS),
    learns=False,
    rank=30,
    method="Checked areas",
    for_paper="Areas and accuracies were estimated from a sample of pixels (Olofsson et al. 2014).",
)
