"""ED (Zare 2008, §3.5): each endmember is a Gaussian, with a mean spectrum and a variance of its own."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Floats, as_spectra, squared_norms
from algorithms.endmembers.automatic.search import finished
from algorithms.endmembers.checks import check_request
from algorithms.endmembers.extractors.nfindr import nfindr
from algorithms.endmembers.extractors.pixel_endmembers import spectra_of
from algorithms.endmembers.outermost_points import outermost
from algorithms.endmembers.reduced_pixels import Reduced
from algorithms.endmembers.snapshot import Snapshot
from algorithms.endmembers.spice.as_published import LEAST_COMPONENTS
from algorithms.endmembers.spice.simplex_fit import SimplexFit
from algorithms.interruption import patiently, stop_point
from algorithms.tiles import Tiles
from algorithms.unmixing.linear import Unmixer

REWEIGHTINGS = 3
PIXELS_FOR_LIVE_SPREAD = 600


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
    `ice`. The deviations are learnt from what the means leave unexplained, so they include the sensor's noise.
    The published objective draws the means in toward the data; `finish` undoes that as `find_endmembers` does.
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
        means = data.restore(fit.vertices)
        if finish:
            means = yield from patiently(partial(finished, spectra, means, seed), replace(now, stage="Finishing"))
        spread = yield from patiently(partial(band_deviations, spectra, means), replace(now, stage="Finishing"))
        yield Snapshot(now.iteration + 1, objective, means, ids, "Finishing", reason, spread=spread)

    return snapshots()


def band_deviations(spectra: Floats, means: Floats) -> Floats:
    """(count, bands). Each endmember's variance is fitted over all bands, and then shared out among them."""
    unmixer = Unmixer(means)
    unmixed = unmixer(spectra)
    squares, shares = (spectra - unmixer.mixture(unmixed)) ** 2, unmixed.fractions**2
    # The fractions absorb whatever varies along the face of the simplex that a pixel lies on.
    freedom = spectra.shape[1] - np.count_nonzero(unmixed.fractions, axis=1) + 1
    telling = freedom > 0
    if not squares[telling].any():
        return np.zeros(means.shape)
    squares, shares = squares[telling], shares[telling]
    variances = fit_variances(shares, squares.sum(axis=1) / freedom[telling])
    credit = shares * variances
    expected = np.maximum(credit.sum(axis=1, keepdims=True), 1e-6 * variances.max())
    # A pixel far beyond what is expected of it counts only for its shape, so that one glitch leaves no spike.
    profiles = ((credit / expected) ** 2).T @ (squares / np.maximum(expected, squares.mean(axis=1, keepdims=True)))
    levels = profiles.mean(axis=1, keepdims=True)
    return np.sqrt(variances[:, None] * profiles / np.where(levels > 0, levels, 1))


def fit_variances(shares: Floats, observed: Floats) -> Floats:
    """v ≥ 0 such that `observed` ≈ `shares` @ v. A variance's error grows with it, so rows are weighted by the fit."""
    from scipy.optimize import nnls

    level = float(observed.mean()) or 1.0
    expected = np.ones(len(observed))
    for _ in range(REWEIGHTINGS + 1):
        variances = nnls(shares / expected[:, None], observed / level / expected, maxiter=50 * shares.shape[1])[0]
        expected = np.maximum(shares @ variances, 1e-3)
    return variances * level


def _first_vertices(data: Reduced, count: int, seed: int) -> Floats:
    if count > min(data.points.shape[1] + 1, len(data)):
        return data.points[outermost(data.points, count)]
    *_, picks = nfindr(Tiles.of(data.points[:, None]), count, seed=seed)
    return spectra_of(picks)
