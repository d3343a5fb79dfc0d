"""SPICE: finds the materials and how many there are."""

from typing import Literal

from algorithms.endmembers.spice import spice
from algorithms.solvers.unmixing import UnmixingMode
from app.model.result import Result
from app.tools import common_settings as common
from app.tools.declaration import Inputs, Tool
from app.tools.sampling import draw_sample
from app.tools.settings import Parameters, setting
from app.tools.watching import watch_and_map
from app.tools.work import Work


class SpiceParameters(Parameters):
    count: int | Literal["auto"] = common.count_setting("How many materials to find. Auto lets the data decide.")
    unmixing: UnmixingMode = common.unmixing_setting()
    start_count: int = setting(
        20,
        "Starting candidates",
        "How many to prune down from.",
        limits=(2, common.MOST_COUNT),
        advanced=True,
    )
    mu: float = common.mu_setting()
    gamma: float = setting(
        0.001,
        "Pruning strength",
        "Γ per pixel. Larger values leave fewer endmembers.",
        limits=(0, 10),
        advanced=True,
    )
    max_iterations: int = common.iterations_setting()
    sample_size: int = common.sample_size_setting()
    seed: int = common.seed_setting()


def run(inputs: Inputs, parameters: SpiceParameters) -> Work[Result]:
    scene = inputs.scene
    sample = yield from draw_sample(scene, scene.good_bands, parameters.sample_size, parameters.seed)
    snapshots = spice(
        sample.pixels,
        start_count=parameters.start_count,
        count=None if parameters.count == "auto" else parameters.count,
        mu=parameters.mu,
        gamma=parameters.gamma,
        max_iterations=parameters.max_iterations,
        seed=parameters.seed,
    )
    return (yield from watch_and_map(snapshots, scene, sample.bands, parameters.unmixing))


TOOL = Tool(
    "spice",
    "SPICE",
    "Find materials",
    "Starts from many candidates and prunes them down to the scene's materials.",
    "Zare and Gader (2007); Zare (2008)",
    SpiceParameters,
    run,
    rank=0,
)
