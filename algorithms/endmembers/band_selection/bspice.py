"""B-SPICE (Zare 2008, §3.4): band weights under a sparsity prior, fitted together with the endmembers."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Floats, Mask, as_spectra
from algorithms.endmembers.checks import check_request
from algorithms.endmembers.snapshot import Snapshot
from algorithms.endmembers.spice.simplex_fit import SimplexFit
from algorithms.errors import InputError
from algorithms.unmixing.by_mode import unmix

BAND_SPARSITY = 0.4
ITERATIONS_PER_UPDATE = 5
UPDATES = 24
HELD_MU = 0.001
MOST_GUARDED = 2
"""Bands for each endmember."""


def select_bands(
    pixels: ArrayLike, endmembers: ArrayLike, *, sparsity: float = BAND_SPARSITY, mu: float | None = None
) -> Iterator[Snapshot]:
    """B-SPICE's second half: from settled (count, bands) `endmembers`, drops the bands that separate them least.

    One band in 1 + `sparsity` is kept, and never fewer than one more than the endmembers. Each snapshot has
    `band_weights`, which are 0 at dropped bands and average 1 over the rest, and endmembers on all bands.
    They stay as given, unless with `mu` they move as published, by ICE on the weighted bands.
    """
    spectra, start = as_spectra(pixels, "pixels"), as_spectra(endmembers, "endmembers")
    if start.shape[1] != spectra.shape[1]:
        raise InputError("The endmembers need the pixels' bands.")
    if sparsity < 0:
        raise InputError(f"The band sparsity must not be negative, not {sparsity}.")
    check_request(spectra, len(start), mu or 0, 0)
    # At a mean band variance of 1, the "+ 1" terms of equation 3-25 no longer swamp data of small values.
    mean, unit = spectra.mean(axis=0), float(np.sqrt(spectra.var(axis=0).mean()))
    points, bands = (spectra - mean) / unit, spectra.shape[1]
    wanted = min(max(int(bands / (1 + sparsity)), len(start) + 1), bands)
    schedule = np.unique(np.geomspace(wanted, bands, UPDATES + 1).round().astype(int))[-2::-1]

    def snapshots() -> Iterator[Snapshot]:
        weights, vertices = np.ones(bands), (start - mean) / unit
        now = Snapshot(0, np.nan, start, tuple(range(len(start))), "Selecting bands", band_weights=weights)
        fit = SimplexFit(points, vertices, locked=np.full(len(start), mu is None))
        fit.update_fractions()
        guarded = separating_bands(vertices, min(wanted // 3, MOST_GUARDED * len(start)) if mu is None else 0)
        for update, remaining in enumerate(schedule, start=1):
            yield now
            kept, weights = weights > 0, np.zeros(bands)
            quadratic, linear = band_costs(
                points[:, kept], fit.fractions, vertices[:, kept], HELD_MU if mu is None else mu
            )
            linear = np.where(guarded[kept], np.minimum(linear, np.sort(linear)[remaining // 2]), linear)
            weights[kept] = best_weights(quadratic, linear, remaining)
            kept = weights > 0
            scale = weights[kept] / np.sqrt(remaining)
            fit.set_points(points[:, kept] * scale)
            fit.vertices = vertices[:, kept] * scale
            objective = [fit.step(mu or 0) for _ in range(1 if mu is None else ITERATIONS_PER_UPDATE)][-1]
            if mu is not None:
                vertices = on_every_band(points, fit.vertices / scale, kept)
            moved = start if mu is None else vertices * unit + mean
            now = replace(now, iteration=update, objective=objective, endmembers=moved, band_weights=weights)
        yield replace(now, stop_reason="converged")

    return snapshots()


def separating_bands(vertices: Floats, count: int) -> Mask:
    """Those that together span the simplex best.

    Equation 3-25 judges each band alone, and would at last leave one run of neighbours, which all say the same.
    """
    edges, chosen = vertices - vertices.mean(axis=0), np.zeros(vertices.shape[1], bool)
    spanned = (1e-6 * np.mean(edges**2) or 1) * np.eye(len(edges))
    for _ in range(count):
        band = np.where(chosen, -1, np.sum(edges * np.linalg.solve(spanned, edges), axis=0)).argmax()
        chosen[band] = True
        spanned += np.outer(edges[:, band], edges[:, band])
    return chosen


def band_costs(points: Floats, fractions: Floats, vertices: Floats, mu: float) -> tuple[Floats, Floats]:
    """Each band's coefficient of w² (equations 3-21 and 3-22), and of w (equation 3-25, without Λ)."""
    fitted = fractions @ vertices
    quadratic = (1 - mu) * np.mean((points - fitted) ** 2, axis=0) + mu * vertices.var(axis=0, ddof=1)
    within = np.mean(points * (points - 2 * fitted), axis=0) + fractions.mean(axis=0) @ vertices**2
    return quadratic + 1e-6 * (quadratic.mean() or 1), (within + 1) / (np.sum(vertices**2, axis=0) + 1)


def best_weights(quadratic: Floats, linear: Floats, remaining: int) -> Floats:
    """The minimiser of Σ quadratic·w² + Λ·linear·w under equation 3-26, at the least Λ that leaves `remaining` bands.

    Bands reach zero in order of their linear cost, so that Λ has a closed form. The weights left average 1.
    """
    order = np.argsort(linear, kind="stable")
    kept, weights = order[:remaining], np.zeros(len(order))
    weights[kept] = (linear[order[remaining]] - linear[kept] + 1e-9) / quadratic[kept]
    return weights * remaining / weights.sum()


def on_every_band(spectra: Floats, endmembers: Floats, kept: Mask) -> Floats:
    """Endmembers known on the `kept` bands, carried to the others by least squares."""
    coordinates = unmix(spectra[:, kept], endmembers, mode="sum-to-one").fractions
    whole = np.linalg.lstsq(coordinates.T @ coordinates, coordinates.T @ spectra, rcond=1e-12)[0]
    whole[:, kept] = endmembers
    return whole
