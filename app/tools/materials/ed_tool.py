"""ED: endmembers as distributions."""

from dataclasses import replace
from typing import Literal

from algorithms.endmembers.distributions.ed import ed
from algorithms.unmixing.choice import UnmixingChoice
from algorithms.unmixing.variation import PURE
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.settings import Parameters
from app.engine.shared_settings import Names, band_range_setting, names_setting, seed_setting, unmixing_setting
from app.engine.tasks import Task
from app.engine.work import Work
from app.model.notice import note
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

LENIENCY = 2.0
"""The purest pixels of a material that varies much would otherwise pass for faults."""
FEW_BANDS = note(
    "With so few bands, little of a material's variation can be told from mixing, so the deviations are rough."
)
NOT_GAUSSIAN = note(
    "This scene is not a plain mixture of materials that vary at random. So each deviation is that of the pixels that "
    f"hold at least {PURE:.0%} of the material, and includes their shade and some mixing."
)


class EdParameters(Parameters):
    count: int | Literal["auto"] = count_setting()
    unmixing: UnmixingChoice = unmixing_setting()
    names: Names = names_setting()
    band_range: str = band_range_setting()
    normalise: bool = normalise_setting()
    mu: float = mu_setting(default=0.001)
    finish: bool = finish_setting(True)
    max_iterations: int = iterations_setting()
    sample_size: int = sample_size_setting()
    seed: int = seed_setting()


def run(inputs: Inputs, parameters: EdParameters) -> Work[Result]:
    sample, count = yield from screened_with_count(inputs, parameters, parameters.count, LENIENCY)
    snapshots = ed(
        sample.pixels, count=count, **parameters.model_dump(include={"mu", "finish", "max_iterations", "seed"})
    )
    result = yield from watch_and_map(snapshots, inputs.scene, sample, parameters)
    assert result.endmembers is not None
    caveats = [FEW_BANDS] * (len(sample.bands) < 2 * count) + [NOT_GAUSSIAN] * (not result.endmembers.are_distributions)
    return replace(result, notices=(*result.notices, *caveats))


TOOL = Tool(
    "ed",
    "ED",
    Task.MATERIALS,
    "Finds each material's mean spectrum, and how much it varies from pixel to pixel.",
    "Zare (2008), §3.5, with the covariances learnt",
    EdParameters,
    run,
    rank=4,
    method="With their variation (ED)",
    for_paper=with_any_finish(
        "Each material's mean spectrum and covariance were found by endmember distributions (ED; after Zare 2008)."
    ),
)
