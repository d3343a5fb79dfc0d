"""PCE: a scene as several separate mixtures."""

from dataclasses import replace
from typing import Literal

from algorithms.endmembers.distributions.pce import MOST_COUNT, RegionSearch, pce
from algorithms.unmixing.linear import LinearMode
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.settings import AUTO, Parameters, setting
from app.engine.shared_settings import Names, band_range_setting, names_setting, seed_setting, unmixing_setting
from app.engine.tasks import Task
from app.engine.work import Work
from app.model.notice import note
from app.model.result import Result
from app.tools.materials.live_search import watch_and_map
from app.tools.materials.search_sample import pool_for, screened
from app.tools.materials.search_settings import normalise_setting, sample_size_setting

SAMPLER = ("search", "sampler")
AT_THE_START = note("No regions were merged, so there may be more than it started from. Raise “First regions” to see.")


class PceParameters(Parameters):
    count: int | Literal["auto"] = setting(
        AUTO,
        "Materials a region",
        "How many endmembers every region has. Auto gives each region as many as it needs.",
        limits=(2, MOST_COUNT),
    )
    unmixing: Literal["auto", LinearMode] = unmixing_setting()
    names: Names = names_setting()
    band_range: str = band_range_setting()
    normalise: bool = normalise_setting()
    search: RegionSearch = setting(
        "merging",
        "Search",
        "Merging joins small regions and keeps the best stage. The sampler, of Zare (2008), is slower.",
        choices={"merging": "Merging", "sampler": "Dirichlet sampler"},
        advanced=True,
    )
    most_count: int = setting(
        MOST_COUNT,
        "Most in a region",
        "A limit on the automatic count.",
        limits=(2, MOST_COUNT),
        advanced=True,
        needs=("count", AUTO),
    )
    start_regions: int = setting(10, "First regions", "How many clusters to start from.", limits=(1, 40), advanced=True)
    sweeps: int = setting(
        100, "Sweeps", "How often each pixel's region is drawn.", limits=(1, 10_000), advanced=True, needs=SAMPLER
    )
    alpha: float = setting(
        1.0,
        "Innovation",
        "Larger values (α) start new regions more readily.",
        limits=(1e-6, 1000),
        advanced=True,
        needs=SAMPLER,
    )
    variance: float = setting(
        0.002,
        "Endmember variance",
        "As a share of the scene's total variance. Larger values leave fewer regions.",
        limits=(1e-6, 1),
        advanced=True,
        needs=SAMPLER,
    )
    sample_size: int = sample_size_setting(2500)
    seed: int = seed_setting()


def run(inputs: Inputs, parameters: PceParameters) -> Work[Result]:
    sample = yield from screened((yield from pool_for(inputs, parameters)), parameters)
    settings = parameters.model_dump(
        include={"search", "start_regions", "sweeps", "alpha", "variance", "seed", "most_count"}
    )
    settings["count"] = None if parameters.count == AUTO else parameters.count
    result = yield from watch_and_map(pce(sample.pixels, **settings), inputs.scene, sample, parameters)
    assert result.endmembers is not None
    unmerged = parameters.search == "merging" and len(result.endmembers.regions) == parameters.start_regions
    return replace(result, notices=(*result.notices, *[AT_THE_START] * unmerged))


TOOL = Tool(
    "pce",
    "PCE",
    Task.MATERIALS,
    "Splits the scene into separate mixtures, each with materials of its own, and finds how many there are.",
    "Zare (2008), §3.8",
    PceParameters,
    run,
    rank=5,
    method="In separate mixtures (PCE)",
    for_paper=(
        "The image was split into separate mixtures, each with its own endmembers, "
        "by piecewise convex endmember detection (PCE; after Zare 2008)."
    ),
)
