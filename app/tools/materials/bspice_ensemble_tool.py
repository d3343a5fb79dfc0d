"""B-SPICE over sampled parameters, and ICE on what most runs agree on."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial

import numpy as np

from algorithms.arrays import Floats, Mask
from algorithms.endmembers.band_selection.band_errors import is_only_noise
from algorithms.endmembers.band_selection.bspice import on_every_band
from algorithms.endmembers.band_selection.bspice_ensemble import consensus, sampled_runs, size_histogram
from algorithms.endmembers.search.finish import then_finished
from algorithms.endmembers.snapshot import Snapshot
from algorithms.endmembers.spice.as_published import ice
from algorithms.interruption import patiently
from algorithms.unmixing.choice import UnmixingChoice
from app.engine.band_choice import with_band_tables
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.settings import Parameters, setting
from app.engine.shared_settings import Names, band_range_setting, names_setting, seed_setting, unmixing_setting
from app.engine.tasks import Task
from app.engine.work import Work
from app.model.bands import band_axis
from app.model.result import Curve, Result
from app.tools.materials.bspice_tool import without_a_choice
from app.tools.materials.live_search import watch_and_map
from app.tools.materials.search_sample import pool_for, screened
from app.tools.materials.search_settings import (
    finish_setting,
    mu_setting,
    normalise_setting,
    sample_size_setting,
    with_any_finish,
)

ICE_ITERATIONS_PER_FRAME = 10


class EnsembleParameters(Parameters):
    runs: int = setting(
        40, "Runs", "How many times to run, each with other random settings. Zare (2008) ran 240.", limits=(2, 5000)
    )
    band_sparsity: float = setting(
        1.0,
        "Band sparsity",
        "The runs' mean (Λ). It sets the share of bands that is kept, whatever the data: 0 all, 1 half, 9 a tenth.",
        limits=(0, 1000),
    )
    unmixing: UnmixingChoice = unmixing_setting()
    names: Names = names_setting()
    band_range: str = band_range_setting()
    normalise: bool = normalise_setting()
    mu: float = mu_setting()
    finish: bool = finish_setting(True)
    sample_size: int = sample_size_setting()
    seed: int = seed_setting()


def run(inputs: Inputs, parameters: EnsembleParameters) -> Work[Result]:
    scene, counts, kept = inputs.scene, list[int](), list[Mask]()
    sample = yield from screened((yield from pool_for(inputs, parameters)), parameters)
    snapshots = _snapshots(sample.pixels, parameters, counts, kept)
    snapshots = then_finished(snapshots, sample.pixels, parameters.seed) if parameters.finish else snapshots
    result = yield from watch_and_map(snapshots, scene, sample, parameters)
    axis, label = band_axis(scene)
    centres, sizes = size_histogram(np.array(kept))
    by_count, by_band = (
        np.bincount(counts, minlength=max(counts) + 3),
        scene.on_all_bands(np.sum(kept, axis=0), sample.bands),
    )
    histogram = partial(Curve.of, style="bars", y_label="Runs")
    curves = (
        histogram("runs_by_count", "Endmembers found", "Endmembers", range(1, len(by_count)), {"Runs": by_count[1:]}),
        histogram("runs_by_size", "Number of bands kept", "Bands", centres, {"Runs": sizes}),
        histogram("runs_by_band", "Times each band was kept", label, axis, {"Runs": by_band}),
    )
    result = with_band_tables(replace(result, curves=(*curves, *result.curves)), scene)
    return without_a_choice(result) if is_only_noise(sample.pixels) else result


def _snapshots(
    pixels: Floats, parameters: EnsembleParameters, counts: list[int], kept: list[Mask]
) -> Iterator[Snapshot]:
    """Adds each run's outcome to `counts` and `kept`. The weights on show are how often each band was kept."""
    now = Snapshot(0, np.nan, pixels[:0], (), "Starting the runs")
    with closing(sampled_runs(pixels, parameters.runs, parameters.band_sparsity, parameters.seed)) as runs:
        while found := (yield from patiently(lambda: next(runs, None), now)):
            assert found.band_weights is not None
            counts.append(found.count)
            kept.append(found.band_weights > 0)
            stage, often = f"Run {len(kept)} of {parameters.runs}", np.mean(kept, axis=0)
            yield (now := replace(found, iteration=len(kept), stage=stage, stop_reason=None, band_weights=often))
    count, bands = consensus(counts, np.array(kept))
    weights = bands * np.maximum(often, 1 / len(kept))
    for step in ice(pixels[:, bands], count=count, mu=parameters.mu, tolerance=1e-4, seed=parameters.seed):
        if step.stop_reason or step.iteration % ICE_ITERATIONS_PER_FRAME == 0:
            endmembers, iteration = on_every_band(pixels, step.endmembers, bands), len(kept) + 1 + step.iteration
            now = replace(
                step,
                iteration=iteration,
                endmembers=endmembers,
                stage="Fitting the last endmembers",
                band_weights=weights,
            )
        yield now


TOOL = Tool(
    "bspice-ensemble",
    "B-SPICE ensemble",
    Task.MATERIALS,
    "Runs B-SPICE with many random settings, and fits the commonest count on the bands most often kept.",
    "Zare (2008), §4.2.3",
    EnsembleParameters,
    run,
    rank=3,
    method="B-SPICE, many times over",
    for_paper=with_any_finish(
        "B-SPICE (Zare and Gader 2008) was run with many random settings, "
        "and endmembers were fitted with the commonest count on the bands most often kept (Zare 2008)."
    ),
)
