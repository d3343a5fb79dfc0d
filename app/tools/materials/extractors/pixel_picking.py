"""What the extractors that pick pixels share: the count, the live frames, the path and the result."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from algorithms.arrays import Floats, Integers
from algorithms.endmembers.extractors.pixel_endmembers import Picks, spectra_of
from algorithms.endmembers.search.finish import Finisher
from algorithms.endmembers.search.prepared_pixels import Prepared
from algorithms.errors import InputError
from algorithms.interruption import patiently
from algorithms.tiles import Tiles
from algorithms.unmixing.by_mode import unmix
from algorithms.unmixing.choice import UnmixingChoice
from app.engine.band_ranges import bands_in
from app.engine.count_residuals import with_count_residuals
from app.engine.inputs.base import Inputs
from app.engine.scene_unmixing import map_scene
from app.engine.settings import Parameters
from app.engine.shared_settings import Names, band_range_setting, names_setting, seed_setting, unmixing_setting
from app.engine.work import Frame, Progress, Work
from app.model.endmembers import EndmemberSet
from app.model.result import CountPath, Curve, Result
from app.model.scene import Scene
from app.tools.materials.live_search import as_in
from app.tools.materials.search_sample import draw_pool, screening_notices, spice_count
from app.tools.materials.search_settings import count_setting, finish_setting

COUNTS_ON_PATH = 12
PIXELS_FOR_RESIDUAL = 2000


class PickingParameters(Parameters):
    count: int | Literal["auto"] = count_setting()
    unmixing: UnmixingChoice = unmixing_setting()
    finish: bool = finish_setting(False)
    names: Names = names_setting()
    band_range: str = band_range_setting()
    seed: int = seed_setting()


def pick_and_map(
    inputs: Inputs,
    parameters: PickingParameters,
    method: Callable[[Tiles, int], Iterator[Picks]],
    *,
    nested: bool,
    curve_of: Callable[[Floats, Floats], Curve] | None = None,
) -> Work[Result]:
    """A `nested` method only ever adds an endmember, so going on past the count gives the slider its path.

    `curve_of` is given the longest set of that path, and a sample of the pixels.
    """
    scene = inputs.scene
    pool = yield from draw_pool(
        inputs, bands_in(scene, parameters.band_range), parameters.seed, unmixing=parameters.unmixing
    )
    count, reason, bands = yield from spice_count(pool, parameters.count, parameters.seed)
    usable = np.isin(pool.bands, bands)
    few = pool.pixels[:: len(pool.pixels) // PIXELS_FOR_RESIDUAL + 1][:, usable]

    def residual_of(spectra: Floats) -> float:
        return float(np.sqrt(np.mean(unmix(few, spectra).residual ** 2)))

    steps = method(inputs.tiles(bands, pool.shadow), max(count, min(COUNTS_ON_PATH, len(bands))) if nested else count)
    sets, iteration = {}, 0
    while picks := (yield from patiently(lambda: next(steps, ()), Progress("Searching"))):
        iteration += 1
        sets[len(picks)] = _endmembers(picks, scene, bands)
        if len(picks) <= count:
            yield Frame("Searching", iteration, sets[len(picks)], {"Residual": residual_of(spectra_of(picks))})
    if max(sets, default=0) < (2 if parameters.count == "auto" else count):
        raise InputError(f"The scene has too few independent spectra for {count} endmembers.")
    count = min(count, max(sets))
    sets = {each: sets[each] for each in sets if (each > 1 if nested else each == count)}
    finishes = dict.fromkeys(sets, "")
    if parameters.finish:
        finish = partial(_finished, sets, pool.pixels[:, usable], scene, bands, parameters.seed)
        sets, finishes = yield from patiently(finish, Progress("Finishing"))
        yield Frame("Finishing", iteration + 1, sets[count], {"Residual": residual_of(sets[count].spectra[:, bands])})
    result = yield from map_scene(scene, sets[count], parameters.unmixing, span_scene=pool.spans_scene)
    result = replace(result, notices=(*screening_notices(pool.bands, usable, 0), *result.notices))
    if not nested:
        return replace(result, figures={**result.figures, "finish": finishes[count]})
    if curve_of:
        curve = partial(curve_of, sets[max(sets)].spectra[:, bands], pool.pixels[:, usable])
        result = replace(result, curves=((yield from patiently(curve, Progress("Finishing"))), *result.curves))
    path = CountPath(sets, {}, finishes, count, reason)
    return (yield from with_count_residuals(replace(result, path=path), scene, parameters.unmixing))


def _finished(
    sets: Mapping[int, EndmemberSet], pixels: Floats, scene: Scene, bands: Integers, seed: int
) -> tuple[dict[int, EndmemberSet], dict[int, str]]:
    """They then rest on no particular pixels. Also returns the kind of each one's finish."""
    finisher = Finisher(Prepared(pixels, seed))
    moved = {count: finisher(members.spectra[:, bands]) for count, members in sets.items()}
    finished = {count: EndmemberSet.of(as_in(scene, each, bands)).numbered() for count, each in moved.items()}
    return finished, {count: finisher.kind_at(count) for count in moved}


def _endmembers(picks: Picks, scene: Scene, bands: Integers) -> EndmemberSet:
    members = EndmemberSet.of(scene.on_all_bands(spectra_of(picks), bands)).numbered()
    sources = (tuple(divmod(position, scene.cols) for position in pick.positions) for pick in picks)
    return EndmemberSet(tuple(replace(member, pixels=pixels) for member, pixels in zip(members, sources, strict=True)))
