"""Turns any method's corners into endmembers: those of an exact mixture, or else the means of pure ground."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Floats, Integers, Mask, as_spectra
from algorithms.endmembers.checks import FEWEST_ENDMEMBERS
from algorithms.endmembers.search.cloud import Cloud
from algorithms.endmembers.search.linear_mixture import fit_mixture, likeliest_mixture
from algorithms.endmembers.search.prepared_pixels import Prepared
from algorithms.endmembers.search.tuning import Tuning
from algorithms.endmembers.snapshot import Snapshot
from algorithms.errors import InputError
from algorithms.interruption import patiently

PURE_AREAS, ENCLOSING = "pure areas", "enclosing simplex"


class Finisher:
    def __init__(self, data: Prepared) -> None:
        self.data, self.cloud = data, Cloud(data)
        found = likeliest_mixture(data, self.cloud.unevenness)
        self.mixture, self._materials = found[0] if found else None, found[1] if found else data.pixels[:0]

    def kind_at(self, count: int) -> str:
        return ENCLOSING if self.mixture and count >= self.mixture.count else PURE_AREAS

    def __call__(self, found: Floats, locked: Mask | None = None) -> Floats:
        """The endmembers keep the order of those `found`, and locked ones their values."""
        cloud, moved, locked = self.cloud, found.copy(), np.zeros(len(found), bool) if locked is None else locked
        if self.mixture is None or len(found) < self.mixture.count:
            margin = float(np.clip(Tuning.finishing_margin / len(found) ** 2, Tuning.narrowest, Tuning.widest))
            *_, last = cloud.cells.settling(cloud.place(found), margin, by_light=self.data.non_negative, locked=locked)
            moved = np.where(last.members.any(axis=1, keepdims=True), last.members @ cloud.cell_spectra, found)
        else:
            may_refit = len(found) == self.mixture.count and locked.any()
            refitted = fit_mixture(self.data, self.mixture, found, locked) if may_refit else None
            materials, space = self._materials if refitted is None else refitted, self.mixture.space
            spread = np.sqrt(space.variances[: space.forward.shape[1]])
            # Any beyond the true count can only be mixtures; they stay where the search put them.
            moved[_partners(space.project(materials) / spread, space.project(found) / spread)] = materials
        return np.where(locked[:, None], found, self.data.floored(moved))


def _partners(first: Floats, second: Floats) -> Integers:
    """For each of the `first` points, its own among the `second`. The nearest pairs are made first."""
    distances, partners = np.linalg.norm(first[:, None] - second, axis=2), np.empty(len(first), np.intp)
    for _ in first:
        ours, theirs = np.unravel_index(distances.argmin(), distances.shape)
        partners[ours], distances[ours], distances[:, theirs] = theirs, np.inf, np.inf
    return partners


def finished(spectra: Floats, found: Floats, seed: int) -> Floats:
    """Another method's endmembers, after whichever finish the default search would give these pixels."""
    return Finisher(Prepared(spectra, seed))(found)


def then_finished(snapshots: Iterable[Snapshot], spectra: Floats, seed: int) -> Iterator[Snapshot]:
    """Another method's snapshots, and one more for the finish."""
    for last in snapshots:
        yield replace(last, stop_reason=None)
    waiting = replace(last, stage="Finishing", stop_reason=None)
    endmembers = yield from patiently(partial(finished, spectra, last.endmembers, seed), waiting)
    yield replace(last, iteration=last.iteration + 1, endmembers=endmembers, stage=waiting.stage)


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

    def snapshots() -> Iterator[Snapshot]:
        yield (now := Snapshot(0, np.nan, start, tuple(range(len(start))), "Measuring the noise"))
        finisher = yield from patiently(lambda: Finisher(Prepared(spectra, seed)), now)
        cloud = finisher.cloud
        for at, move in enumerate(cloud.cells.settling(cloud.place(start), Tuning.margin, locked=fixed), 1):
            moved = np.where(fixed[:, None], start, cloud.spectra_at(move.vertices))
            yield (now := Snapshot(at, cloud.cells.misfit(move.vertices), moved, now.ids, "Refitting"))
        answer = yield from patiently(partial(finisher, now.endmembers, fixed), now)
        yield replace(now, iteration=now.iteration + 1, endmembers=answer, stage="Finishing", stop_reason="converged")

    return snapshots()
