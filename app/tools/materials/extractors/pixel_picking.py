"""What the extractors that pick pixels share: the count, the live frames, the path and the result."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Literal

import numpy as np

from algorithms.arrays import Integers
from algorithms.endmembers.extractors.pixel_endmembers import Picks, spectra_of
from algorithms.errors import InputError
from algorithms.interruption import patiently
from algorithms.tiles import Tiles
from algorithms.unmixing.by_mode import unmix
from algorithms.unmixing.choice import UnmixingChoice
from app.engine.band_ranges import bands_in
from app.engine.inputs.base import Inputs
from app.engine.runs.endmember_edits import with_delivered_residuals
from app.engine.scene_unmixing import map_scene
from app.engine.settings import Parameters
from app.engine.shared_settings import Names, band_range_setting, names_setting, seed_setting, unmixing_setting
from app.engine.work import Frame, Progress, Work
from app.model.endmembers import EndmemberSet
from app.model.result import CountPath, Result
from app.model.scene import Scene
from app.tools.materials.search_sample import draw_pool, spice_count
from app.tools.materials.search_settings import count_setting

COUNTS_ON_PATH = 15
PIXELS_FOR_RESIDUAL = 2000


class PickingParameters(Parameters):
    count: int | Literal["auto"] = count_setting("How many materials to find. Auto asks SPICE first.")
    unmixing: UnmixingChoice = unmixing_setting()
    names: Names = names_setting()
    band_range: str = band_range_setting()
    seed: int = seed_setting()


def pick_and_map(
    inputs: Inputs, parameters: PickingParameters, method: Callable[[Tiles, int], Iterator[Picks]], *, nested: bool
) -> Work[Result]:
    """A `nested` method only ever adds an endmember, so going on past the count gives the slider its path."""
    scene = inputs.scene
    pool = yield from draw_pool(inputs, bands_in(scene, parameters.band_range), parameters.seed)
    count, reason, bands = yield from spice_count(pool, parameters.count, parameters.seed)
    few = pool.pixels[:: len(pool.pixels) // PIXELS_FOR_RESIDUAL + 1][:, np.isin(pool.bands, bands)]
    steps = method(inputs.tiles(bands), max(count, min(COUNTS_ON_PATH, len(bands))) if nested else count)
    sets, iteration = {}, 0
    while picks := (yield from patiently(lambda: next(steps, ()), Progress("Searching"))):
        iteration += 1
        sets[len(picks)] = _endmembers(picks, scene, bands)
        if len(picks) <= count:
            residual = float(np.sqrt(np.mean(unmix(few, spectra_of(picks)).residual ** 2)))
            yield Frame("Searching", iteration, sets[len(picks)], {"Residual": residual})
    if max(sets, default=0) < (2 if parameters.count == "auto" else count):
        raise InputError(f"The scene has too few independent spectra for {count} endmembers.")
    count = min(count, max(sets))
    result = yield from map_scene(scene, sets[count], parameters.unmixing)
    if not nested:
        return result
    counts = [each for each in sets if each > 1]
    path = CountPath(
        {each: sets[each] for each in counts},
        {},
        dict.fromkeys(counts, ""),
        count,
        reason,
    )
    return (yield from with_delivered_residuals(replace(result, path=path), scene, parameters.unmixing))


def _endmembers(picks: Picks, scene: Scene, bands: Integers) -> EndmemberSet:
    members = EndmemberSet.of(scene.on_all_bands(spectra_of(picks), bands)).numbered()
    sources = (tuple(divmod(position, scene.cols) for position in pick.positions) for pick in picks)
    return EndmemberSet(tuple(replace(member, pixels=pixels) for member, pixels in zip(members, sources, strict=True)))
