"""ICE and SPICE as published (Berman and others 2004; Zare and Gader 2007; Zare 2008, §3.2 and §3.3)."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Floats, as_spectra
from algorithms.endmembers.checks import FEWEST_ENDMEMBERS, check_request, distinct_pixels
from algorithms.endmembers.reduced_pixels import Reduced
from algorithms.endmembers.snapshot import Snapshot
from algorithms.endmembers.spice.simplex_fit import SimplexFit
from algorithms.errors import InputError

LEAST_COMPONENTS = 25
MU, GAMMA = 0.01, 0.001
"""The defaults of every route. docs/accuracy.md compares them with others."""


def spice(
    pixels: ArrayLike,
    *,
    start_count: int = 20,
    count: int | None = None,
    mu: float = MU,
    gamma: float = GAMMA,
    prune_below: float = 5e-4,
    tolerance: float = 1e-5,
    max_iterations: int = 2000,
    seed: int = 0,
) -> Iterator[Snapshot]:
    """Sparsity promoting ICE. Yields the starting state, then one snapshot an iteration.

    `pixels` is (..., bands). They are centred and scaled to unit total variance, so no setting depends on
    their units. It starts from `start_count` of them, drawn by `seed`.

    `mu` (μ, below 1) trades the fit against the simplex's size. `gamma` is the sparsity constant per pixel:
    the papers' Γ is `gamma` × pixels × total variance. An endmember is pruned when its largest fraction falls
    below `prune_below`. The sparsity term displaces the survivors, so once the objective's relative change is
    under `tolerance` the run settles again without it.

    With `count`, pruning stops at that number, and goes on by the smallest share if it would stop above it.
    """
    spectra = as_spectra(pixels, "pixels")
    check_request(spectra, count, mu, seed)
    if gamma < 0:
        raise InputError(f"gamma must not be negative, not {gamma}.")
    if start_count < FEWEST_ENDMEMBERS:
        raise InputError(f"At least {FEWEST_ENDMEMBERS} endmembers are needed.")
    start = distinct_pixels(spectra, max(start_count, count or 0), np.random.default_rng(seed))
    data = Reduced.of(spectra, max(LEAST_COMPONENTS, len(start)))
    left_out = (1 - mu) * float(data.leftover.mean())
    fit = SimplexFit(data.points, data.project(start))
    fewest = count or FEWEST_ENDMEMBERS

    def snapshots() -> Iterator[Snapshot]:
        sparsity = gamma if fit.count > fewest else 0.0
        previous = np.inf
        yield Snapshot(0, np.nan, start, tuple(fit.ids.tolist()), "Starting")
        for iteration in range(1, max_iterations + 1):
            objective = fit.step(mu, sparsity) + left_out
            stage = "Pruning" if sparsity else "Settling"
            # Equation 3-8 alone can pause while a vertex is being starved; with this cost it always falls.
            descending = objective + (1 - mu) * fit.sparsity_cost(sparsity)
            settled = abs(previous - descending) <= tolerance * max(objective, 1e-12)
            last = iteration == max_iterations
            surplus = fit.count - count if count else 0
            if surplus and (settled or last):
                pruned = _prune(fit, fit.shares, np.inf, surplus if last else 1)
            else:
                pruned = _prune(fit, fit.fractions.max(axis=0), prune_below, fit.count - fewest)
            converged = settled and not pruned and not sparsity
            previous = descending
            if sparsity and ((settled and not pruned) or fit.count == fewest):
                sparsity, previous = 0.0, np.inf
            reason = "converged" if converged else "iteration limit" if last else None
            endmembers = data.restore(fit.vertices)
            yield Snapshot(iteration, objective, endmembers, tuple(fit.ids.tolist()), stage, reason)
            if converged:
                return

    return snapshots()


def ice(
    pixels: ArrayLike,
    *,
    count: int = 20,
    mu: float = MU,
    prune_below: float = 0.0,
    tolerance: float = 1e-5,
    max_iterations: int = 2000,
    seed: int = 0,
) -> Iterator[Snapshot]:
    """Iterated constrained endmembers: `spice` without its sparsity term, starting from `count` pixels.

    It keeps them all, unless `prune_below` is above zero.
    """
    return spice(
        pixels,
        start_count=count,
        count=None if prune_below else count,
        mu=mu,
        gamma=0.0,
        prune_below=prune_below,
        tolerance=tolerance,
        max_iterations=max_iterations,
        seed=seed,
    )


def _prune(fit: SimplexFit, importance: Floats, threshold: float, at_most: int) -> bool:
    weakest = np.argsort(importance, kind="stable")[:at_most]
    doomed = weakest[importance[weakest] < threshold]
    if len(doomed):
        fit.keep(~np.isin(np.arange(fit.count), doomed))
    return len(doomed) > 0
