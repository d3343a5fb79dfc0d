"""ICE: fits a given number of endmembers."""

from typing import Literal

from algorithms.endmembers.spice import ice, spice
from algorithms.solvers.unmixing import UnmixingMode
from app.model.result import Result
from app.tools import common_settings as common
from app.tools.declaration import Inputs, Tool
from app.tools.sampling import draw_sample
from app.tools.settings import Parameters
from app.tools.watching import watch_and_map
from app.tools.work import Progress, Work


class IceParameters(Parameters):
    count: int | Literal["auto"] = common.count_setting("How many materials to fit. Auto asks SPICE first.")
    unmixing: UnmixingMode = common.unmixing_setting()
    mu: float = common.mu_setting()
    max_iterations: int = common.iterations_setting()
    sample_size: int = common.sample_size_setting()
    seed: int = common.seed_setting()


def run(inputs: Inputs, parameters: IceParameters) -> Work[Result]:
    scene = inputs.scene
    sample = yield from draw_sample(scene, scene.good_bands, parameters.sample_size, parameters.seed)
    if parameters.count == "auto":
        for snapshot in spice(sample.pixels, mu=parameters.mu, seed=parameters.seed):
            yield Progress("Counting the materials")
            count = snapshot.count
    else:
        count = parameters.count
    snapshots = ice(
        sample.pixels,
        count=count,
        mu=parameters.mu,
        max_iterations=parameters.max_iterations,
        seed=parameters.seed,
    )
    return (yield from watch_and_map(snapshots, scene, sample.bands, parameters.unmixing))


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
