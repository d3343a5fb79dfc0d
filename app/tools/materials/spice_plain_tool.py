"""SPICE as its papers give it, with μ and Γ set by hand. It is `spice` with `search=plain`, under its own name."""

from typing import Literal

from algorithms.unmixing.choice import UnmixingChoice
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.settings import Parameters
from app.engine.shared_settings import Names, band_range_setting, names_setting, seed_setting, unmixing_setting
from app.engine.tasks import Task
from app.engine.work import Work
from app.model.result import Result
from app.tools.materials import spice_tool
from app.tools.materials.search_settings import (
    candidates_setting,
    count_setting,
    finish_setting,
    gamma_setting,
    iterations_setting,
    mu_setting,
    normalise_setting,
    sample_size_setting,
    with_any_finish,
)


class PlainSpiceParameters(Parameters):
    count: int | Literal["auto"] = count_setting("How many materials to find. Auto keeps those that survive pruning.")
    mu: float = mu_setting(advanced=False)
    gamma: float = gamma_setting(advanced=False)
    unmixing: UnmixingChoice = unmixing_setting()
    finish: bool = finish_setting(False)
    names: Names = names_setting()
    band_range: str = band_range_setting()
    normalise: bool = normalise_setting()
    start_count: int = candidates_setting()
    max_iterations: int = iterations_setting()
    sample_size: int = sample_size_setting()
    seed: int = seed_setting()


def run(inputs: Inputs, parameters: PlainSpiceParameters) -> Work[Result]:
    return spice_tool.run(inputs, spice_tool.SpiceParameters(search="plain", **parameters.model_dump()))


TOOL = Tool(
    "spice-plain",
    "SPICE",
    Task.MATERIALS,
    "Prunes candidates by the published algorithm, whose tightness (μ) and pruning strength (Γ) you set by hand.",
    "Zare and Gader (2007) and Zare (2008)",
    PlainSpiceParameters,
    run,
    rank=1,
    method="SPICE, as published",
    for_paper=with_any_finish(
        "Endmembers were found by sparsity promoting iterated constrained endmembers (SPICE; Zare and Gader 2007; "
        "Zare 2008)."
    ),
)
