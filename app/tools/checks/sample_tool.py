"""Draws the places at which to check a map."""

from typing import Literal

from algorithms.checking.design import MOST_PLACES, count_for, expected_margin
from algorithms.errors import InputError
from algorithms.interruption import patiently
from app.engine.checking.areas import design_figures
from app.engine.checking.check import SAMPLE_TABLE, Check
from app.engine.checking.stratifying import MUCH_MIXED, StratifiedMap, usual_count
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.inputs.cover_maps import MAP, CoverMap
from app.engine.settings import Parameters, setting
from app.engine.shared_settings import seed_setting
from app.engine.tasks import Task
from app.engine.work import Progress, Work
from app.model.notice import doubt, note
from app.model.result import Result
from app.tools.checks.check_settings import level_setting


class SampleParameters(Parameters):
    count: int | Literal["auto"] = setting(
        "auto",
        "Places",
        "How many you can look at. Auto gives as many as the precision takes, or else 60, or five for each class.",
        limits=(1, MOST_PLACES),
    )
    precision: float | Literal["auto"] = setting(
        "auto",
        "Precision",
        "Half the width of the widest range that you can accept, as a share: 0.05 is ± 5 points.",
        limits=(0.001, 0.5),
    )
    level: float = level_setting()
    seed: int = seed_setting()


def run(inputs: Inputs, parameters: SampleParameters) -> Work[Result]:
    if "auto" not in (parameters.count, parameters.precision):
        raise InputError(
            "Set only one of “Places” and “Precision”, and Endmix says what the other will be.",
            hint="Set count or precision.",
        )
    return (yield from patiently(lambda: _drawn(inputs, parameters), Progress("Drawing the places")))


def _drawn(inputs: Inputs, parameters: SampleParameters) -> Result:
    cover, level = inputs.get(MAP) or CoverMap.of_raster(inputs.scene), parameters.level
    stratified = StratifiedMap.of(cover)
    if parameters.precision != "auto":
        count = count_for(stratified.strata.pixels, parameters.precision, level)
    else:
        count = usual_count(stratified) if parameters.count == "auto" else parameters.count
    check = Check.drawn(stratified, count, parameters.seed)
    margin = expected_margin(stratified.strata.pixels, len(check.positions), level)
    foreseen = note(
        f"{len(check.positions):,} places should give ranges of about ± {100 * margin:.2g} points at the widest. "
        "Answer them from the top: you can stop anywhere."
    )
    notices = [*cover.notices, foreseen]
    if parameters.precision != "auto" and margin > parameters.precision:
        notices.append(doubt("That is less precise than was asked for, but a sample can have no more places."))
    if stratified.gap_of_whole_pixels > MUCH_MIXED:
        notices.append(note("Many pixels of this map are mixed, so answer with a column of cover for each class."))
    return Result(
        tables=(check.table(SAMPLE_TABLE, "Places to check"),),
        figures={**design_figures(check, level), "precision": margin},
        notices=tuple(notices),
    )


TOOL = Tool(
    "sample",
    "Places to check",
    Task.CHECKING,
    "Draws a random sample of a map, for you or a field crew to label. Check asks about them one by one.",
    "Stratified random sampling (Olofsson et al. 2014)",
    SampleParameters,
    run,
    inputs=(MAP,),
    learns=False,
    rank=20,
    method="Places to check",
    for_paper="A random sample of pixels was drawn, stratified by the map's dominant class (Olofsson et al. 2014).",
)
