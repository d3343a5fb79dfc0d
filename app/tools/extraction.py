"""What the tools that find endmembers share: their sample, their live frames and their result."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Protocol

import numpy as np

from algorithms.arrays import Integers, Mask
from algorithms.endmembers.automatic.prepared_pixels import is_non_negative, without_brightness
from algorithms.endmembers.automatic.search import find_endmembers
from algorithms.endmembers.checks import distinct_pixels, require_variety
from algorithms.endmembers.screening import screen
from algorithms.endmembers.snapshot import PruningPath, Snapshot
from algorithms.interruption import patiently
from algorithms.unmixing.linear import UnmixingMode
from app.engine.band_ranges import bands_in
from app.engine.inputs.base import Inputs
from app.engine.sampling import Sample, draw_sample
from app.engine.scene_unmixing import map_scene
from app.engine.work import Frame, Progress, Work
from app.model.bands import describe_bands
from app.model.endmembers import EndmemberSet
from app.model.result import CountPath, Origin, Result
from app.model.scene import Scene
from app.tools.snapshots import endmembers_of, final_endmembers_of

POOL_VALUES = 4_000_000
"""The size of the sample from which a search draws its own, in pixels times bands."""
MOST_IN_POOL = 30_000


class Extraction(Protocol):
    band_range: str
    normalise: bool
    sample_size: int
    seed: int

    @property
    def unmixing(self) -> UnmixingMode: ...


def draw_pool(inputs: Inputs, bands: Integers, seed: int, at_least: int = 0) -> Work[Sample]:
    size = max(min(POOL_VALUES // len(bands), MOST_IN_POOL), at_least, 5000)
    return draw_sample(inputs.scene, bands, size, seed, inputs.region.mask)


def pool_for(inputs: Inputs, parameters: Extraction) -> Work[Sample]:
    return draw_pool(inputs, bands_in(inputs.scene, parameters.band_range), parameters.seed, parameters.sample_size)


def spice_count(
    pool: Sample, count: int | str, seed: int, *, ignore_brightness: bool = False
) -> Work[tuple[int, str, Integers]]:
    """The count that was asked for or else SPICE's, the reason for it, and the bands that are not dead or noisy."""
    waiting = Progress("Counting the materials")
    if isinstance(count, int):
        require_variety(len(distinct_pixels(pool.pixels, count, np.random.default_rng(seed))), count)
        screening = yield from patiently(lambda: screen(pool.pixels[::3].astype(np.float64)), waiting)
        return count, f"You asked for {count}.", pool.bands[screening.bands]
    for snapshot in find_endmembers(pool.pixels, starts=2, ignore_brightness=ignore_brightness, seed=seed):
        yield waiting
        path = snapshot.path
    assert path is not None
    return path.automatic_count, path.reason, pool.bands[path.bands]


def screened(pool: Sample, parameters: Extraction) -> Work[Sample]:
    """An even sample without faults, for a method that has no defences of its own."""
    screening = yield from patiently(lambda: screen(pool.pixels.astype(np.float64)), Progress("Measuring the noise"))
    kept = np.flatnonzero(screening.pixels)
    kept = np.sort(np.random.default_rng(parameters.seed).permutation(kept)[: parameters.sample_size])
    pixels = pool.pixels[kept][:, screening.bands]
    notices = _screening_notices(pool.bands, screening.bands, int(np.sum(~screening.pixels)))
    pixels = without_brightness(pixels) if parameters.normalise else pixels
    return Sample(pixels, pool.positions[kept], pool.bands[screening.bands], notices)


def watch(
    snapshots: Iterable[Snapshot], scene: Scene, bands: Integers, like: EndmemberSet | None = None
) -> Work[Snapshot]:
    """Shows each snapshot, and returns the last. With `like`, they are those endmembers being moved."""
    shown = -1
    for snapshot in snapshots:
        if snapshot.count == 0 or snapshot.iteration == shown:
            yield Progress(snapshot.stage)
            continue
        shown, endmembers = snapshot.iteration, endmembers_of(snapshot, scene, bands)
        yield Frame(
            snapshot.stage, shown, like.with_spectra(endmembers.spectra) if like else endmembers, _measures(snapshot)
        )
    return snapshot


def _measures(snapshot: Snapshot) -> dict[str, float]:
    if snapshot.regions:
        return {"Objective": snapshot.objective, "Regions": len(snapshot.regions)}
    if snapshot.band_weights is not None:
        return {"Objective": snapshot.objective, "Bands": int(np.count_nonzero(snapshot.band_weights))}
    return {"Objective": snapshot.objective, "Endmembers": snapshot.count}


def watch_and_map(snapshots: Iterable[Snapshot], scene: Scene, sample: Sample, parameters: Extraction) -> Work[Result]:
    final = yield from watch(snapshots, scene, sample.bands)
    notices, path = list(sample.notices), None
    if final.path is None:
        # A region's density was fitted to its vertices as they are, so those stay.
        if is_non_negative(sample.pixels) and not final.regions:
            final = replace(final, endmembers=np.maximum(final.endmembers, 0))
        endmembers = final_endmembers_of(final, scene, sample.bands)
    else:
        notices += _screening_notices(sample.bands, final.path.bands, final.path.pixels_set_aside)
        path = _count_path(final.path, scene, sample.bands)
        endmembers = path.sets[final.count]
    if final.stop_reason == "iteration limit":
        notices.append(f"The search had not settled after {final.iteration} iterations. Allow it more.")
    mode = "scaled" if parameters.normalise and parameters.unmixing == "fcls" else parameters.unmixing
    result = yield from map_scene(scene, endmembers, mode)
    figures = {**result.figures, "iterations": final.iteration, "stop_reason": final.stop_reason}
    return replace(
        result,
        path=path,
        figures=figures,
        notices=(*notices, *result.notices),
        origin=Origin(parameters={"unmixing": mode}),
    )


def _count_path(path: PruningPath, scene: Scene, bands: Integers) -> CountPath:
    counts = sorted(path.solutions)
    # Numbered by how long they survive, so that each count has materials 1 to that count.
    ranked = list(dict.fromkeys(member_id for count in counts for member_id in path.solutions[count].ids))
    sets = {}
    for count, solution in path.solutions.items():
        spectra = scene.on_all_bands(solution.endmembers[:, path.bands], bands[path.bands])
        members = EndmemberSet.of(spectra, solution.ids)
        agreed = [replace(each, agreement=share) for each, share in zip(members, solution.agreement, strict=True)]
        sets[count] = EndmemberSet(tuple(sorted(agreed, key=lambda member: ranked.index(member.id)))).numbered()
    residuals = {count: path.solutions[count].residual for count in counts}
    finishes = {count: path.solutions[count].finish for count in counts}
    return CountPath(sets, residuals, finishes, path.automatic_count, path.reason, path.noise)


def _screening_notices(bands: Integers, usable: Mask, set_aside: int) -> tuple[str, ...]:
    notices = []
    if not usable.all():
        notices.append(f"Left out for being dead or noisy: {describe_bands(bands[~usable].tolist())}.")
    if set_aside:
        some = "1 odd pixel was" if set_aside == 1 else f"{set_aside:,} odd pixels were"
        notices.append(f"{some} kept out of the search, though still mapped.")
    return tuple(notices)
