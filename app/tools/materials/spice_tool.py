"""Find materials: the default search, which also decides how many there are."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Literal

from pydantic import model_validator

from algorithms.endmembers.search.faulty_lines import without_faulty_lines
from algorithms.endmembers.search.finish import then_finished
from algorithms.endmembers.search.pipeline import STARTS, Settings, search
from algorithms.endmembers.snapshot import Snapshot
from algorithms.endmembers.spice.as_published import spice
from algorithms.interruption import patiently
from algorithms.unmixing.choice import UnmixingChoice
from app.engine.declaration import Tool
from app.engine.inputs.base import Inputs
from app.engine.sampling import Sample, tiles_of
from app.engine.settings import Parameters, setting
from app.engine.shared_settings import Names, band_range_setting, names_setting, seed_setting, unmixing_setting
from app.engine.tasks import Task
from app.engine.work import Progress, Work
from app.model.result import Result
from app.model.scene import Scene
from app.tools.materials.live_search import watch_and_map, watch_and_map_one_count
from app.tools.materials.search_sample import faulty_line_notices, pool_for, screened
from app.tools.materials.search_settings import (
    AUTOMATIC,
    AUTOMATIC_SEARCH,
    FINISHED,
    PLAIN,
    candidates_setting,
    count_setting,
    finish_setting,
    gamma_setting,
    iterations_setting,
    mu_setting,
    normalise_setting,
    sample_size_setting,
    search_setting,
    unfinished_as_published,
)


class SpiceParameters(Parameters):
    count: int | Literal["auto"] = count_setting("How many materials to find. Auto lets the data decide.")
    unmixing: UnmixingChoice = unmixing_setting()
    names: Names = names_setting()
    band_range: str = band_range_setting()
    normalise: bool = normalise_setting()
    search: Literal["automatic", "plain"] = search_setting(in_window=False)
    grow: bool = setting(
        True,
        "Grow after pruning",
        "Also look for small materials, and surfaces that resemble mixtures, by which pixels are neighbours. "
        "It builds on refined endmembers, and is skipped without those.",
        advanced=True,
        needs=AUTOMATIC,
    )
    finish: bool = finish_setting(True)
    start_count: int = candidates_setting()
    starts: int = setting(
        STARTS,
        "Starts",
        "How many searches, each of other pixels, decide the number of materials. One alone cannot show doubt.",
        limits=(1, 32),
        advanced=True,
        needs=AUTOMATIC,
    )
    mu: float = mu_setting(needs=PLAIN)
    gamma: float = gamma_setting(needs=PLAIN)
    max_iterations: int = iterations_setting(needs=PLAIN)
    sample_size: int = sample_size_setting()
    seed: int = seed_setting()

    _unfinished_as_published = model_validator(mode="before")(unfinished_as_published)


def run(inputs: Inputs, parameters: SpiceParameters) -> Work[Result]:
    snapshots, sample = yield from _begun(inputs, parameters)
    return (yield from watch_and_map(snapshots, inputs.scene, sample, parameters))


def materials_in(scene: Scene, count: int | Literal["auto"], seed: int) -> Work[Result]:
    """Find and map a scene's materials by default, for a tool that will not offer the other counts."""
    parameters = SpiceParameters(count=count, seed=seed)
    snapshots, sample = yield from _begun(Inputs(scene), parameters)
    return (yield from watch_and_map_one_count(snapshots, scene, sample, parameters))


def _begun(inputs: Inputs, parameters: SpiceParameters) -> Work[tuple[Iterable[Snapshot], Sample]]:
    sample = yield from pool_for(inputs, parameters)
    count = None if parameters.count == "auto" else parameters.count
    shared = parameters.model_dump(include={"start_count", "seed"})
    effort = parameters.model_dump(include={"starts", "sample_size", "finish"})
    settings = Settings(count, ignore_brightness=parameters.normalise, **effort, **shared)
    if parameters.search == "plain":
        sample = yield from screened(sample, parameters)
        by_hand = parameters.model_dump(include={"mu", "gamma", "max_iterations"})
        snapshots = spice(sample.pixels, count=count, **by_hand, **shared)
        snapshots = then_finished(snapshots, sample.pixels, parameters.seed) if parameters.finish else snapshots
    elif parameters.grow and parameters.finish:
        tiles = tiles_of(
            inputs.scene.unsmoothed, sample.bands, inputs.learning_area.mask, bridge_gaps=True, shadow=sample.shadow
        )
        screen = partial(without_faulty_lines, sample.pixels, sample.positions, tiles)
        sound = yield from patiently(screen, Progress("Measuring the noise"))
        sample = replace(sample, notices=faulty_line_notices(sound.faulty_rows, sound.faulty_cols))
        snapshots = search(sound.pool, settings, sound.tiles)
    else:
        snapshots = search(sample.pixels, settings)
    return snapshots, sample


def _for_paper(settings: Mapping[str, Any]) -> str:
    grown = " Common surfaces and small materials were then sought among neighbouring pixels." * bool(
        settings.get("grow")
    )
    return AUTOMATIC_SEARCH + (FINISHED + grown) * bool(settings.get("finish", True))


TOOL = Tool(
    "spice",
    "Find materials",
    Task.MATERIALS,
    "Prunes many candidates down to the scene's materials, and adds any that it missed.",
    "Endmix's own search, which prunes candidates in the manner of Zare and Gader (2007)",
    SpiceParameters,
    run,
    rank=0,
    method="Automatic",
    for_paper=_for_paper,
    same_as={PLAIN: "spice-plain"},
)
