"""B-SPICE: finds the materials, and the bands that tell them apart."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import numpy as np

from algorithms.arrays import Floats
from algorithms.endmembers.automatic.search import find_endmembers
from algorithms.endmembers.band_selection.bspice import BAND_SPARSITY, select_bands
from algorithms.endmembers.snapshot import Snapshot
from algorithms.endmembers.spice.as_published import spice
from algorithms.unmixing.choice import UnmixingChoice
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.settings import Parameters
from app.engine.shared_settings import Names, band_range_setting, names_setting, seed_setting, unmixing_setting
from app.engine.work import Work
from app.model.bands import band_axis
from app.model.result import Curve, Result
from app.tools.materials.live_search import watch_and_map
from app.tools.materials.search_sample import pool_for, screened
from app.tools.materials.search_settings import (
    PLAIN,
    band_sparsity_setting,
    count_setting,
    gamma_setting,
    mu_setting,
    normalise_setting,
    sample_size_setting,
    search_setting,
)

PIXELS_FOR_SEARCH = 20_000
PIXELS_FOR_WEIGHTS = 3000


class BandSpiceParameters(Parameters):
    count: int | Literal["auto"] = count_setting("How many materials to find. Auto lets the data decide.")
    band_sparsity: float = band_sparsity_setting(BAND_SPARSITY)
    unmixing: UnmixingChoice = unmixing_setting()
    names: Names = names_setting()
    band_range: str = band_range_setting()
    normalise: bool = normalise_setting()
    search: Literal["automatic", "plain"] = search_setting()
    mu: float = mu_setting(needs=PLAIN)
    gamma: float = gamma_setting()
    sample_size: int = sample_size_setting()
    seed: int = seed_setting()


def run(inputs: Inputs, parameters: BandSpiceParameters) -> Work[Result]:
    pool = yield from pool_for(inputs, parameters)
    size = parameters.sample_size if parameters.search == "plain" else max(parameters.sample_size, PIXELS_FOR_SEARCH)
    sample = yield from screened(pool, parameters.model_copy(update={"sample_size": size}))
    result = yield from watch_and_map(_snapshots(sample.pixels, parameters), inputs.scene, sample, parameters)
    assert result.endmembers is not None
    axis, label = band_axis(inputs.scene)
    weights = {"Weight": result.endmembers.band_weights}
    return replace(
        result,
        curves=(
            *result.curves,
            Curve.of("band_weights", "Band weights", label, axis, weights, style="bars", y_label="Weight"),
        ),
    )


def _snapshots(pixels: Floats, parameters: BandSpiceParameters) -> Iterator[Snapshot]:
    count, seed = None if parameters.count == "auto" else parameters.count, parameters.seed
    mu = parameters.mu if parameters.search == "plain" else None
    search = (
        find_endmembers(pixels, count=count, sample_size=parameters.sample_size, seed=seed)
        if mu is None
        else spice(pixels, count=count, mu=mu, gamma=parameters.gamma, seed=seed)
    )
    every_band = np.ones(pixels.shape[1])
    for settled in search:
        yield replace(settled, band_weights=every_band, stop_reason=None, path=None)
    few = pixels[:: len(pixels) // PIXELS_FOR_WEIGHTS + 1]
    for step in select_bands(few, settled.endmembers, sparsity=parameters.band_sparsity, mu=mu):
        iteration, reason = settled.iteration + 1 + step.iteration, step.stop_reason and settled.stop_reason
        yield replace(step, iteration=iteration, ids=settled.ids, stop_reason=reason)


TOOL = Tool(
    "bspice",
    "B-SPICE",
    "Find materials",
    "Finds the materials, and keeps only the bands that best tell them apart.",
    "Zare and Gader (2008), as given by Zare (2008)",
    BandSpiceParameters,
    run,
    rank=2,
    for_paper="Endmembers were found, and bands selected, with B-SPICE (Zare and Gader 2008; Zare 2008).",
)
