"""B-SPICE: finds the materials, and the bands that tell them apart."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np
from pydantic import model_validator

from algorithms.arrays import Floats, is_non_negative
from algorithms.endmembers.band_selection.band_errors import is_only_noise
from algorithms.endmembers.band_selection.bspice import Ranking, dropping, dropping_as_published, size_for
from algorithms.endmembers.search.finish import then_finished
from algorithms.endmembers.search.of_arrays import find_endmembers
from algorithms.endmembers.snapshot import Snapshot
from algorithms.endmembers.spice.as_published import spice
from algorithms.interruption import patiently
from algorithms.unmixing.choice import UnmixingChoice
from app.engine.band_choice import BAND_WEIGHTS, KEPT_BANDS, MEASURING, error_curve, measured_path, with_band_tables
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.settings import AUTO, Parameters, setting
from app.engine.shared_settings import Names, band_range_setting, names_setting, seed_setting, unmixing_setting
from app.engine.tasks import Task
from app.engine.work import Progress, Work
from app.model.band_path import BandPath
from app.model.endmembers import EndmemberSet
from app.model.notice import doubt
from app.model.result import Result
from app.tools.materials.live_search import as_in, watch_and_map
from app.tools.materials.search_sample import pool_for, screened, unmixing_for
from app.tools.materials.search_settings import (
    AUTOMATIC_SEARCH,
    FINISHED,
    PLAIN,
    count_setting,
    finish_setting,
    gamma_setting,
    mu_setting,
    normalise_setting,
    sample_size_setting,
    search_setting,
    unfinished_as_published,
)

NO_BAND_MATTERS = doubt(
    "No band matters: no two bands vary together, so the scene looks like noise alone. The materials and their "
    "fractions mean nothing, and no band is recommended."
)
PIXELS_FOR_SEARCH = 20_000
PIXELS_FOR_WEIGHTS = 3000


class BandSpiceParameters(Parameters):
    count: int | Literal["auto"] = count_setting("How many materials to find. Auto lets the data decide.")
    band_count: int | Literal["auto"] = setting(
        AUTO,
        "Bands to keep",
        "Auto keeps the fewest with which the fractions err nearly as little as with all. "
        "A run keeps at least one more than the materials that it finds.",
        limits=(2, 100_000),
        needs=("band_sparsity", AUTO),
    )
    unmixing: UnmixingChoice = unmixing_setting()
    band_sparsity: float | Literal["auto"] = setting(
        AUTO,
        "Band sparsity",
        "Keeps a fixed share of the bands, whatever the data: 0 keeps them all, 1 half, and 9 a tenth. "
        "Auto leaves it to Bands to keep.",
        limits=(0, 1000),
        advanced=True,
    )
    names: Names = names_setting()
    band_range: str = band_range_setting()
    normalise: bool = normalise_setting()
    search: Literal["automatic", "plain"] = search_setting()
    mu: float = mu_setting(needs=PLAIN)
    gamma: float = gamma_setting(needs=PLAIN)
    finish: bool = finish_setting(True)
    sample_size: int = sample_size_setting()
    seed: int = seed_setting()

    _unfinished_as_published = model_validator(mode="before")(unfinished_as_published)


def run(inputs: Inputs, parameters: BandSpiceParameters) -> Work[Result]:
    scene, pool, is_plain = inputs.scene, (yield from pool_for(inputs, parameters)), parameters.search == "plain"
    wanted = parameters.sample_size if is_plain else max(parameters.sample_size, PIXELS_FOR_SEARCH)
    sample = yield from screened(pool, parameters.model_copy(update={"sample_size": wanted}))
    few, paths = sample.pixels[:: len(sample.pixels) // PIXELS_FOR_WEIGHTS + 1].astype(np.float64), list[BandPath]()
    is_noise = yield from patiently(partial(is_only_noise, few), Progress("Measuring the noise"))

    def choose(endmembers: Floats) -> tuple[Ranking, int]:
        ranking, size = Ranking.of(few, endmembers, as_published=is_plain), _size_asked_for(parameters, endmembers)
        if is_noise:
            return ranking, size or len(sample.bands)
        spectra = as_in(scene, np.maximum(endmembers, 0) if is_non_negative(few) else endmembers, sample.bands)
        on_scene = replace(ranking, order=sample.bands[ranking.order])
        paths.append(measured_path(scene, EndmemberSet.of(spectra), unmixing_for(parameters), on_scene, size))
        return ranking, size or paths[0].errors.fewest

    result = yield from watch_and_map(_snapshots(sample.pixels, few, parameters, choose), scene, sample, parameters)
    if is_noise:
        return without_a_choice(with_band_tables(result, scene))
    if not is_plain:
        return with_band_tables(replace(result, band_path=paths[0]), scene)
    # Its endmembers move as bands go, so another number of bands would take another run.
    return with_band_tables(replace(result, curves=(*result.curves, error_curve(paths[0]))), scene)


def without_a_choice(result: Result) -> Result:
    """For a scene that is only noise."""
    tables = tuple(replace(table, rows=()) if table.key == KEPT_BANDS else table for table in result.tables)
    result = replace(result, curves=tuple(curve for curve in result.curves if curve.key != BAND_WEIGHTS))
    figures = {**result.figures, "automatic_band_count": 0}
    return replace(result, tables=tables, figures=figures, notices=(NO_BAND_MATTERS, *result.notices))


def _size_asked_for(parameters: BandSpiceParameters, endmembers: Floats) -> int | None:
    count, bands = endmembers.shape
    if parameters.band_sparsity != "auto":
        return size_for(parameters.band_sparsity, count, bands)
    return None if parameters.band_count == "auto" else min(max(parameters.band_count, count + 1), bands)


def _snapshots(
    pixels: Floats, few: Floats, parameters: BandSpiceParameters, choose: Callable[[Floats], tuple[Ranking, int]]
) -> Iterator[Snapshot]:
    count, seed = None if parameters.count == "auto" else parameters.count, parameters.seed
    is_plain, every_band = parameters.search == "plain", np.ones(pixels.shape[1])
    search = (
        spice(pixels, count=count, mu=parameters.mu, gamma=parameters.gamma, seed=seed)
        if is_plain
        else find_endmembers(
            pixels, count=count, sample_size=parameters.sample_size, seed=seed, finish=parameters.finish
        )
    )
    for settled in search:
        yield (shown := replace(settled, band_weights=every_band, stop_reason=None, path=None))
    ranking, size = yield from patiently(partial(choose, settled.endmembers), replace(shown, stage=MEASURING))
    if is_plain:
        steps = dropping_as_published(few, settled.endmembers, size, parameters.mu)
        steps = then_finished(steps, pixels, seed) if parameters.finish else steps
    else:
        steps = (replace(each, objective=settled.objective) for each in dropping(settled.endmembers, ranking, size))
    for step in steps:
        iteration, reason = settled.iteration + 1 + step.iteration, step.stop_reason and settled.stop_reason
        yield replace(step, iteration=iteration, ids=settled.ids, stop_reason=reason)


def _for_paper(settings: Mapping[str, Any]) -> str:
    if settings.get("search") == "plain":
        text = "Endmembers were found, and bands selected, with B-SPICE (Zare and Gader 2008; Zare 2008)."
        return text + FINISHED * bool(settings.get("finish"))
    return (
        f"{AUTOMATIC_SEARCH}{FINISHED * bool(settings.get('finish', True))} Bands were then selected after B-SPICE "
        "(Zare and Gader 2008), but ranked by how much each brought the fractions nearer to those of all bands."
    )


TOOL = Tool(
    "bspice",
    "B-SPICE",
    Task.MATERIALS,
    "Finds the materials, and the fewest bands that map them nearly as well as all.",
    "After Zare and Gader (2008), with Endmix's own search and ranking of bands",
    BandSpiceParameters,
    run,
    rank=2,
    method="With fewest bands (B-SPICE)",
    for_paper=_for_paper,
)
