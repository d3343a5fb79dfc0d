"""PCE (Zare 2008, §3.8): a scene as several separate mixtures, each with endmembers of its own."""

from collections import deque
from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Floats, as_spectra
from algorithms.endmembers.checks import check_request
from algorithms.endmembers.distributions.pce_merging import merging, settling, widened
from algorithms.endmembers.distributions.pce_pruning import pruned
from algorithms.endmembers.distributions.pce_regions import Fitter, Partition
from algorithms.endmembers.distributions.pce_sampler import sampling
from algorithms.endmembers.reduced_pixels import Reduced
from algorithms.endmembers.search.finish import finished
from algorithms.endmembers.snapshot import Snapshot
from algorithms.errors import InputError
from algorithms.interruption import patiently

COMPONENTS = 30
USUAL_COUNT, MOST_COUNT = 3, 6
RegionSearch = Literal["merging", "sampler"]


def pce(
    pixels: ArrayLike,
    *,
    count: int | None = None,
    search: RegionSearch = "merging",
    start_regions: int = 10,
    sweeps: int = 100,
    alpha: float = 1.0,
    variance: float = 0.002,
    seed: int = 0,
    most_count: int = MOST_COUNT,
) -> Iterator[Snapshot]:
    """Piece-wise convex endmembers: finds the regions, their number, and `count` endmembers for each.

    `pixels` is (..., bands); a few thousand are enough. Both searches start from `start_regions` clusters.
    `merging` joins them down to one and keeps the best stage. `sampler` is the Dirichlet-process sampler, for
    `sweeps` sweeps with the innovation `alpha`, and endmembers that vary by `variance` times the total.
    With no `count`, regions start with three endmembers, and take up to `most_count` if they fit clearly better.
    Each then loses those that it does not need, so their counts may differ, and may be one.
    Each snapshot has `regions`, and the last has the largest first.
    During a slow step the last snapshot is repeated, and at first that has no endmembers.
    """
    spectra = as_spectra(pixels, "pixels")
    is_free = count is None
    count = min(USUAL_COUNT, most_count, spectra.shape[1] + 1) if count is None else count
    check_request(spectra, count, 0, seed)
    if count > spectra.shape[1] + 1:
        raise InputError(f"A region can have at most {spectra.shape[1] + 1} endmembers: one more than the bands.")
    if search not in ("merging", "sampler") or min(start_regions, sweeps) < 1 or min(alpha, variance) <= 0:
        raise InputError("`search` must be merging or sampler, and the other settings positive.")
    random = np.random.default_rng(seed)

    def begin() -> Partition:
        clustered = Fitter.of(Reduced.of(spectra, max(COMPONENTS, count)), count).clustered(start_regions, random)
        return deque(settling(clustered), maxlen=1)[0].with_measured_freedom()

    def snapshots() -> Iterator[Snapshot]:
        first = yield from patiently(begin, Snapshot(0, np.nan, spectra[:0], (), "Fitting the first regions"))
        yield from _one_by_one(first.snapshot(0, "Starting"), count)
        is_merging = search == "merging"
        steps = merging(first) if is_merging else sampling(first, sweeps, alpha, variance, random)
        best, shown = yield from _follow(first, steps, "Merging" if is_merging else "Sampling", only_to_best=is_merging)
        for more in range(count + 1, most_count + 1) if is_free else ():
            waiting = replace(shown, stage=f"Trying {more} endmembers a region")
            if wider := (yield from patiently(partial(widened, best, more), waiting)):
                best, shown = wider, wider.snapshot(shown.iteration + 1, waiting.stage)
                yield shown
        if is_free:
            prune = partial(pruned, best, 0.0 if is_merging else variance)
            best = yield from patiently(prune, replace(shown, stage="Pruning"))
        answer = yield from patiently(partial(_finish, best, spectra, seed), replace(shown, stage="Finishing"))
        yield replace(answer.snapshot(shown.iteration + 1, "Finishing"), stop_reason="converged")

    return snapshots()


def _one_by_one(whole: Snapshot, count: int) -> Iterator[Snapshot]:
    for size in range(1, len(whole.regions) + 1):
        ids, regions = whole.ids[: size * count], whole.regions[:size]
        yield replace(
            whole,
            iteration=size,
            endmembers=whole.endmembers[: len(ids)],
            ids=ids,
            regions=regions,
            region_ids=whole.region_ids[:size],
        )


def _follow(
    first: Partition, steps: Iterator[Partition], stage: str, *, only_to_best: bool
) -> Generator[Snapshot, None, tuple[Partition, Snapshot]]:
    """Returns the answer and the last snapshot shown. `only_to_best`, the answer is the best step and not the last."""
    best, held, shown = first, [], first.snapshot(len(first.pieces), stage)
    while partition := (yield from patiently(lambda: next(steps, None), shown)):
        held.append(partition)
        if partition.score > best.score or not only_to_best:
            best = partition
            for each in held:
                yield (shown := each.snapshot(shown.iteration + 1, stage))
            held = []
    return best, shown


def _finish(partition: Partition, spectra: Floats, seed: int) -> Partition:
    """ED leaves vertices a little inside the data, so each region takes the finish if that fits it better."""
    partition, fitter, pieces = partition.reassigned(), partition.fitter, []
    for at in np.argsort(-partition.sizes, kind="stable"):
        piece, inside = partition.pieces[at], partition.labels == at
        if len(piece.region.endmembers) == 1:
            pieces.append(piece)
            continue
        with suppress(InputError):  # a region of one repeated spectrum has nothing to finish
            moved = finished(spectra[inside], fitter.data.restore(piece.region.endmembers), seed)
            other = fitter.around(piece.id, inside, fitter.data.project(moved))
            piece = max(piece, other, key=lambda each: each.likelihood(inside))
        pieces.append(piece)
    return Partition(fitter, pieces, np.argsort(np.argsort(-partition.sizes, kind="stable"))[partition.labels])
