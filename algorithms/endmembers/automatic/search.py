"""Endmembers with nothing to tune: a simplex pruned through every count, with the count and finish from the data."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import count as count_up

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Floats, as_spectra, read_only
from algorithms.endmembers.automatic import counting
from algorithms.endmembers.automatic.finish import ENCLOSING, Finisher
from algorithms.endmembers.automatic.linear_mixture import likeliest_mixture
from algorithms.endmembers.automatic.prepared_pixels import Prepared, Space, without_brightness
from algorithms.endmembers.automatic.pruning import MU, SETTLED, Descent, State
from algorithms.endmembers.checks import FEWEST_ENDMEMBERS, distinct_pixels, require_variety
from algorithms.endmembers.screening import screen
from algorithms.endmembers.snapshot import PruningPath, Snapshot, Solution
from algorithms.endmembers.spice.as_published import LEAST_COMPONENTS
from algorithms.endmembers.spice.simplex_fit import SimplexFit
from algorithms.errors import InputError
from algorithms.interruption import patiently, stop_point
from algorithms.unmixing.by_mode import unmix
from algorithms.unmixing.linear import LinearMode

SAMPLE_SIZE = 3500
REFIT_ITERATIONS = 80


def find_endmembers(
    pixels: ArrayLike,
    *,
    count: int | None = None,
    start_count: int = 20,
    starts: int = 4,
    ignore_brightness: bool = False,
    sample_size: int = SAMPLE_SIZE,
    seed: int = 0,
    finish: bool = True,
) -> Iterator[Snapshot]:
    """Finds the materials of (..., bands) `pixels`, and by default how many there are.

    During a slow step it repeats its last snapshot, which before the search begins has no endmembers.
    The last snapshot is the answer, and its `path` has a solution for every count from `start_count` down
    to 2; `count` only picks from that. The search uses about `sample_size` of the pixels, favouring unusual
    ones, and the finish uses them all, so give it some tens of thousands at most. With `ignore_brightness`
    every pixel is first scaled to the same brightness. Without `finish` the endmembers stay where pruning left
    them, though the count is the same. docs/methods.md describes the steps.
    """
    spectra = as_spectra(pixels, "pixels")
    if min(start_count, count or start_count) < FEWEST_ENDMEMBERS or starts < 1:
        raise InputError(f"At least {FEWEST_ENDMEMBERS} endmembers and one start are needed.")
    first = distinct_pixels(spectra, max(start_count, count or 0), np.random.default_rng(seed))
    require_variety(len(first), count)

    def snapshots() -> Iterator[Snapshot]:
        waiting = Snapshot(0, np.nan, first[:0], (), "Measuring the noise")
        examine = partial(_examine, spectra, len(first), ignore_brightness, max(sample_size, len(first) * 5), seed)
        data, finisher = yield from patiently(examine, waiting)
        yield from _follow_path(data, finisher, count, len(first), starts, seed, finish)

    return snapshots()


def refit_endmembers(
    pixels: ArrayLike, endmembers: ArrayLike, *, locked: ArrayLike | None = None, seed: int = 0
) -> Iterator[Snapshot]:
    """Improves given (count, bands) `endmembers`, except those that are True in `locked`. Ids are their rows."""
    spectra, start = as_spectra(pixels, "pixels"), as_spectra(endmembers, "endmembers")
    fixed = np.zeros(len(start), bool) if locked is None else np.asarray(locked, bool)
    if start.shape[1] != spectra.shape[1] or fixed.shape != (len(start),):
        raise InputError("The endmembers need the pixels' bands, and `locked` needs one entry for each of them.")
    if fixed.all() or len(start) < FEWEST_ENDMEMBERS:
        raise InputError("Refitting needs at least two endmembers, and at least one that is not locked.")
    require_variety(len(distinct_pixels(spectra, 2, np.random.default_rng(seed))), None)

    def snapshots() -> Iterator[Snapshot]:
        now = Snapshot(0, np.nan, start, tuple(range(len(start))), "Measuring the noise")
        yield now
        data, finisher = yield from patiently(partial(_examine, spectra, len(start), False, SAMPLE_SIZE, seed), now)
        space = _search_space(data, finisher)
        fit = SimplexFit(space.project(data.sample), space.project(start), np.sqrt(data.weights), fixed)
        for iteration in range(1, REFIT_ITERATIONS + 1):
            previous, objective = now.objective, fit.step(MU)
            moved = np.where(fixed[:, None], start, space.restore(fit.vertices))
            yield (now := Snapshot(iteration, objective, moved, now.ids, "Refitting"))
            if previous - objective < SETTLED * objective:
                break
        answer = (yield from patiently(partial(finisher, now.endmembers, fixed), now)).endmembers
        yield replace(now, iteration=now.iteration + 1, endmembers=answer, stage="Finishing", stop_reason="converged")

    return snapshots()


def finished(spectra: Floats, found: Floats, seed: int) -> Floats:
    """Another method's endmembers, after whichever finish the automatic search would give these pixels."""
    return finisher_for(spectra, len(found), seed)(found).endmembers


def finisher_for(spectra: Floats, most: int, seed: int) -> Finisher:
    """For sets of up to `most` endmembers."""
    return _examine(spectra.astype(np.float64, copy=False), most, False, SAMPLE_SIZE, seed)[1]


def then_finished(snapshots: Iterable[Snapshot], spectra: Floats, seed: int) -> Iterator[Snapshot]:
    """Another method's snapshots, and one more for the finish."""
    for last in snapshots:
        yield replace(last, stop_reason=None)
    waiting = replace(last, stage="Finishing", stop_reason=None)
    endmembers = yield from patiently(partial(finished, spectra, last.endmembers, seed), waiting)
    yield replace(last, iteration=last.iteration + 1, endmembers=endmembers, stage=waiting.stage)


def _examine(
    spectra: Floats, count: int, ignore_brightness: bool, sample_size: int, seed: int
) -> tuple[Prepared, Finisher]:
    screening = screen(spectra)
    stop_point()
    if ignore_brightness:
        spectra = spectra.copy()
        spectra[screening.pixels] = without_brightness(spectra[screening.pixels])
    kept = spectra[screening.pixels]
    require_variety(1 + bool(np.ptp(kept, axis=0).max() > 1e-12 * np.abs(kept).max()), None)
    data = Prepared(spectra, screening, max(LEAST_COMPONENTS, count), sample_size, seed)
    return data, Finisher(data, *likeliest_mixture(data) or ())


def _search_space(data: Prepared, finisher: Finisher) -> Space:
    """Where the signal is known, its weak directions are stretched to count as much as its strong ones."""
    if finisher.mixture is None:
        return data.plain
    space = finisher.mixture.space
    rank = space.forward.shape[1]
    return space.scaled(1 / np.sqrt(rank * space.variances[:rank]))


def _follow_path(
    data: Prepared, finisher: Finisher, wanted: int | None, start_count: int, starts: int, seed: int, finish: bool
) -> Iterator[Snapshot]:
    space = _search_space(data, finisher)
    few, weights = data.thinned
    # The square root leaves rare materials weighing more than their share.
    descent = Descent(space.project(few), np.sqrt(weights), start_count, starts, seed)
    counter = counting.Counter(data, finisher)
    solutions: dict[int, Solution] = {}
    iterations = count_up()

    def snapshot(state: State) -> Snapshot:
        return Snapshot(next(iterations), state.objective, space.restore(state.vertices), state.ids, "Pruning")

    yield (shown := snapshot(descent.first_state))
    for count in range(start_count, FEWEST_ENDMEMBERS - 1, -1):
        if finisher.mixture and count < finisher.mixture.count and space is not data.plain:
            # With too few vertices to fit everything, the strong directions are again the ones to fit.
            descent.move(data.plain.project(few), partial(_converted, space, data.plain))
            space = data.plain
        # Whether a pruning went too far is known only afterwards, so its steps are held back until then.
        held = descent.go_to(count)
        solutions[count] = yield from patiently(partial(_solve, data, finisher, descent, space), shown)
        counter.consider(solutions[count], descent.best.misfit)
        if not finish:
            found = data.floored(space.restore(descent.best.vertices))[np.argsort(descent.ids())]
            solutions[count] = replace(solutions[count], endmembers=found, finish="")
        if count >= (wanted or counter.count or count):
            for state in held:
                yield (shown := snapshot(state))
        else:
            yield (shown := replace(shown, stage="Trying fewer"))

    automatic = counter.count or FEWEST_ENDMEMBERS
    set_aside = int(np.sum(~data.screening.pixels))
    reason, bands = counter.reason(automatic), data.screening.bands
    path = PruningPath(solutions, automatic, reason, data.rms_noise, bands, set_aside, counter.is_unsure)
    answer = solutions[wanted or automatic]
    yield Snapshot(next(iterations), shown.objective, answer.endmembers, answer.ids, "Finishing", "converged", path)


def _converted(old: Space, new: Space, points: Floats) -> Floats:
    return new.project(old.restore(points))


def _solve(data: Prepared, finisher: Finisher, descent: Descent, space: Space) -> Solution:
    found = space.restore(descent.best.vertices)
    answer = finisher(found)
    ids, agreement = descent.ids(), descent.agreement()
    order = np.argsort(ids)
    bands, (few, weights) = data.screening.bands, data.thinned
    fitted = answer.endmembers if answer.finish == ENCLOSING else found
    mode: LinearMode = "scaled" if finisher.mixture and finisher.mixture.brightness_varies else "fcls"
    errors = unmix(few[:, bands], fitted[:, bands], mode=mode).residual
    return Solution(
        read_only(answer.endmembers[order]),
        tuple(ids[order].tolist()),
        float(np.sqrt(np.average(errors**2, weights=weights))),
        tuple(agreement[order].tolist()),
        answer.finish,
    )
