"""ICE: fits a given number of endmembers."""

from typing import Literal

from algorithms.endmembers.spice.published import ice
from algorithms.unmixing.linear import UnmixingMode
from app.model.result import Result
from app.tools import common_settings as common
from app.tools.declaration import Tool
from app.tools.extraction import pool_for, screened, spice_count, watch_and_map
from app.tools.inputs import Inputs
from app.tools.settings import Parameters
from app.tools.work import Work


class IceParameters(Parameters):
    count: int | Literal["auto"] = common.count_setting("How many materials to fit. Auto asks SPICE first.")
    unmixing: UnmixingMode = common.unmixing_setting()
    band_range: str = common.band_range_setting()
    normalise: bool = common.normalise_setting()
    mu: float = common.mu_setting()
    max_iterations: int = common.iterations_setting()
    sample_size: int = common.sample_size_setting()
    seed: int = common.seed_setting()


def run(inputs: Inputs, parameters: IceParameters) -> Work[Result]:
    pool = yield from pool_for(inputs, parameters)
    count, _, _ = yield from spice_count(
        pool, parameters.count, parameters.seed, ignore_brightness=parameters.normalise
    )
    sample = yield from screened(pool, parameters)
    snapshots = ice(sample.pixels, count=count, **parameters.model_dump(include={"mu", "max_iterations", "seed"}))
    return (yield from watch_and_map(snapshots, inputs.scene, sample, parameters))


TOOL = Tool(
    "ice",
    "ICE",
    "Find materials",
    "Fits a tight simplex with a fixed number of endmembers around the data.",
    "Berman and others (2004), as given by Zare (2008)",
    IceParameters,
    run,
    rank=10,
)
