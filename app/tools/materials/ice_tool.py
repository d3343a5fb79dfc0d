"""ICE: fits a given number of endmembers."""

from typing import Literal

from algorithms.endmembers.search.finish import then_finished
from algorithms.endmembers.spice.as_published import ice
from algorithms.unmixing.choice import UnmixingChoice
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.settings import Parameters
from app.engine.shared_settings import Names, band_range_setting, names_setting, seed_setting, unmixing_setting
from app.engine.tasks import Task
from app.engine.work import Work
from app.model.result import Result
from app.tools.materials.live_search import watch_and_map
from app.tools.materials.search_sample import screened_with_count
from app.tools.materials.search_settings import (
    count_setting,
    finish_setting,
    iterations_setting,
    mu_setting,
    normalise_setting,
    sample_size_setting,
    with_any_finish,
)


class IceParameters(Parameters):
    count: int | Literal["auto"] = count_setting()
    unmixing: UnmixingChoice = unmixing_setting()
    finish: bool = finish_setting(False)
    names: Names = names_setting()
    band_range: str = band_range_setting()
    normalise: bool = normalise_setting()
    mu: float = mu_setting()
    max_iterations: int = iterations_setting()
    sample_size: int = sample_size_setting()
    seed: int = seed_setting()


def run(inputs: Inputs, parameters: IceParameters) -> Work[Result]:
    sample, count = yield from screened_with_count(inputs, parameters, parameters.count)
    snapshots = ice(sample.pixels, count=count, **parameters.model_dump(include={"mu", "max_iterations", "seed"}))
    snapshots = then_finished(snapshots, sample.pixels, parameters.seed) if parameters.finish else snapshots
    return (yield from watch_and_map(snapshots, inputs.scene, sample, parameters))


TOOL = Tool(
    "ice",
    "ICE",
    Task.MATERIALS,
    "Fits a tight simplex with a fixed number of endmembers around the data.",
    "Berman and others (2004), as given by Zare (2008)",
    IceParameters,
    run,
    rank=10,
    method="A tight fit (ICE)",
    for_paper=with_any_finish("Endmembers were found by iterated constrained endmembers (ICE; Berman et al. 2004)."),
)
