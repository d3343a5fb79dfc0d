"""The pixels that a search works on, and the count for a method that cannot choose one."""

from typing import Protocol

import numpy as np

from algorithms.arrays import Integers, Mask
from algorithms.endmembers.checks import distinct_pixels, require_variety
from algorithms.endmembers.search.pipeline import Settings, counted
from algorithms.endmembers.search.prepared_pixels import without_brightness
from algorithms.endmembers.search.screening import screen
from algorithms.interruption import patiently
from algorithms.sampling import pool_size
from algorithms.unmixing.choice import UnmixingChoice
from app.engine.band_ranges import bands_in
from app.engine.fitting import sample_of
from app.engine.inputs.base import Inputs
from app.engine.sampling import Sample, draw_sample
from app.engine.work import Progress, Work
from app.model.bands import describe_bands
from app.model.notice import Notice, note


class SearchParameters(Protocol):
    band_range: str
    normalise: bool
    sample_size: int
    seed: int

    @property
    def unmixing(self) -> UnmixingChoice: ...


def draw_pool(inputs: Inputs, bands: Integers, seed: int, at_least: int = 0, *, unmixing: str = "") -> Work[Sample]:
    """Draw the pixels of a search. A cast shadow is relit in them if the `unmixing` to follow will relight it."""
    scene, size, shadow = inputs.scene, pool_size(len(bands), at_least), None
    if unmixing == "auto":
        shadow = yield from patiently(lambda: sample_of(scene).shadow, Progress("Reading the scene", 0))
    within = inputs.learning_area.mask
    return (yield from draw_sample(scene.unsmoothed, bands, size, seed, within, bridge_gaps=True, shadow=shadow))


def pool_for(inputs: Inputs, parameters: SearchParameters) -> Work[Sample]:
    bands = bands_in(inputs.scene, parameters.band_range)
    return draw_pool(inputs, bands, parameters.seed, parameters.sample_size, unmixing=unmixing_for(parameters))


def unmixing_for(parameters: SearchParameters) -> UnmixingChoice:
    return "scaled" if parameters.normalise and parameters.unmixing in ("auto", "fcls") else parameters.unmixing


def spice_count(
    pool: Sample, count: int | str, seed: int, *, ignore_brightness: bool = False
) -> Work[tuple[int, str, Integers]]:
    """The count that was asked for or else the default search's, the reason for it, and the usable bands."""
    waiting = Progress("Counting the materials")
    if isinstance(count, int):
        require_variety(len(distinct_pixels(pool.pixels, count, np.random.default_rng(seed))), count)
        screening = yield from patiently(lambda: screen(pool.pixels[::3]), waiting)
        return count, f"You asked for {count}.", pool.bands[screening.bands]
    settings = Settings(ignore_brightness=ignore_brightness, seed=seed)
    found, reason, data = yield from patiently(lambda: counted(pool.pixels, settings), waiting)
    return found, reason, pool.bands[data.bands]


def screened(pool: Sample, parameters: SearchParameters, leniency: float = 1.0) -> Work[Sample]:
    """An even sample without faults, for a method that has no defences of its own."""
    screening = yield from patiently(lambda: screen(pool.pixels, leniency), Progress("Measuring the noise"))
    kept = np.flatnonzero(screening.pixels)
    kept = np.sort(np.random.default_rng(parameters.seed).permutation(kept)[: parameters.sample_size])
    pixels = pool.pixels[kept][:, screening.bands]
    notices = screening_notices(pool.bands, screening.bands, int(np.sum(~screening.pixels)))
    pixels = without_brightness(pixels) if parameters.normalise else pixels
    return Sample(pixels, pool.positions[kept], pool.bands[screening.bands], notices, pool.spans_scene)


def screened_with_count(
    inputs: Inputs, parameters: SearchParameters, count: int | str, leniency: float = 1.0
) -> Work[tuple[Sample, int]]:
    """For a method that cannot choose its count either."""
    pool = yield from pool_for(inputs, parameters)
    chosen, _, _ = yield from spice_count(pool, count, parameters.seed, ignore_brightness=parameters.normalise)
    return (yield from screened(pool, parameters, leniency)), chosen


def screening_notices(bands: Integers, usable: Mask, set_aside: int) -> tuple[Notice, ...]:
    notices = []
    if not usable.all():
        notices.append(note(f"Left out for being dead or noisy: {describe_bands(bands[~usable].tolist())}."))
    if set_aside:
        some = "1 odd pixel was" if set_aside == 1 else f"{set_aside:,} odd pixels were"
        notices.append(note(f"{some} kept out of the search, though still mapped."))
    return tuple(notices)


def faulty_line_notices(rows: Integers, cols: Integers) -> tuple[Notice, ...]:
    return tuple(
        note(f"Kept out of the search as faulty, and mapped with fractions that are not to be trusted: {listed}.")
        for word, lines in (("row", rows), ("col", cols))
        if len(lines) and (listed := f"{word}{'s' * (len(lines) > 1)} {', '.join(map(str, lines))}")
    )
