"""ED (Zare 2008, §3.5): each endmember is a Gaussian, with a mean spectrum and a covariance of its own."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Floats, as_spectra, squared_norms
from algorithms.endmembers.checks import check_request
from algorithms.endmembers.distributions.smooth_variation import VariationFit
from algorithms.endmembers.distributions.white_variation import band_deviations
from algorithms.endmembers.extractors.nfindr import nfindr
from algorithms.endmembers.extractors.pixel_endmembers import spectra_of
from algorithms.endmembers.outermost_points import outermost
from algorithms.endmembers.reduced_pixels import Reduced
from algorithms.endmembers.search.finish import finished
from algorithms.endmembers.snapshot import Snapshot
from algorithms.endmembers.spice.as_published import LEAST_COMPONENTS
from algorithms.endmembers.spice.simplex_fit import SimplexFit
from algorithms.interruption import patiently, stop_point
from algorithms.tiles import Tiles
from algorithms.unmixing.variation import pure_spread

PIXELS_FOR_LIVE_SPREAD = 600
LEARNING = "Learning the variation"


class DistributionFit(SimplexFit):
    """A pure pixel varies more than an even mixture, by pᵀp, so its misfit counts for less."""

    def __init__(self, data: Reduced, vertices: Floats) -> None:
        super().__init__(data.points, vertices)
        self._leftover = data.leftover
        self.update_fractions()

    @property
    def misfits(self) -> Floats:
        return squared_norms(self.points - self.fractions @ self.vertices) + self._leftover

    def step(self, mu: float, gamma: float | Floats = 0.0) -> float:
        stop_point()
        self.update_fractions(gamma, (self.misfits / squared_norms(self.fractions))[:, None] * self.fractions)
        weights = 1 / squared_norms(self.fractions)
        self.weights = weights / weights.sum()
        self.update_vertices(mu)
        return float((1 - mu) * self.weights @ self.misfits + mu * self.vertices.var(axis=0, ddof=1).sum())


def ed(
    pixels: ArrayLike,
    *,
    count: int,
    mu: float = 0.001,
    finish: bool = True,
    tolerance: float = 1e-4,
    max_iterations: int = 2000,
    seed: int = 0,
) -> Iterator[Snapshot]:
    """Endmember distributions: `count` means, each with a standard deviation at every band in `Snapshot.spread`.

    `pixels` is (..., bands). The means start from N-FINDR. `mu` trades the fit against the simplex's size, as in
    `ice`. The deviations are those of pure pixels, so they include the sensor's noise. The last snapshot's `modes`
    has the part of them that bands share, for `unmix_distributions`. If the pixels are no mixture of Gaussians, as
    most real scenes are not, there are no `modes`, and the deviations are those of each endmember's purest pixels.
    The published objective draws the means in toward the data. `finish` undoes that as `find_endmembers` does, and
    where it can, then fits the means together with their variation.
    """
    spectra = as_spectra(pixels, "pixels")
    check_request(spectra, count, mu, seed)
    data = Reduced.of(spectra, max(LEAST_COMPONENTS, count))
    few = spectra[:: len(spectra) // PIXELS_FOR_LIVE_SPREAD + 1]

    def snapshots() -> Iterator[Snapshot]:
        fit, ids = DistributionFit(data, _first_vertices(data, count, seed)), tuple(range(count))
        objective, reason = np.nan, "iteration limit"
        for iteration in range(max_iterations):
            means = data.restore(fit.vertices)
            yield (now := Snapshot(iteration, objective, means, ids, "Fitting", spread=band_deviations(few, means)))
            objective = fit.step(mu)
            if abs(now.objective - objective) <= tolerance * max(objective, 1e-12):
                reason = "converged"
                break
        means = unfinished = data.restore(fit.vertices)
        if finish:
            means = yield from patiently(partial(finished, spectra, means, seed), replace(now, stage="Finishing"))
        now = replace(now, iteration=now.iteration + 1, endmembers=means, objective=objective, stage=LEARNING)
        learnt = yield from patiently(partial(_with_variation, now, spectra, unfinished if finish else None), now)
        yield replace(learnt, iteration=now.iteration + 1, stop_reason=reason)

    return snapshots()


def _with_variation(now: Snapshot, spectra: Floats, unfinished: Floats | None) -> Snapshot:
    """The finish can take smooth variation for mixing, so a fit that fails from it is tried from `unfinished`."""
    means = now.endmembers
    for start in (means,) if unfinished is None else (means, unfinished):
        if (fit := VariationFit.of(spectra, start)) and fit.settle():
            learnt = means if unfinished is None else fit.means
            return replace(now, endmembers=learnt, spread=fit.spread, modes=fit.modes)
    if fit and fit.is_smooth:
        return replace(now, spread=pure_spread(means, spectra))
    return replace(now, spread=band_deviations(spectra, means), modes=(means[:0],) * len(means))


def _first_vertices(data: Reduced, count: int, seed: int) -> Floats:
    if count > min(data.points.shape[1] + 1, len(data)):
        return data.points[outermost(data.points, count)]
    *_, picks = nfindr(Tiles.of(data.points[:, None]), count, seed=seed)
    return spectra_of(picks)
