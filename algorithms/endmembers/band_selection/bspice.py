"""B-SPICE (Zare 2008, §3.4): the bands that endmembers need, by Endmix's ranking or by the published weights."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from algorithms.arrays import Floats, Integers, Mask, as_spectra, evenly_chosen
from algorithms.endmembers.band_selection.band_errors import (
    PIXELS_MEASURED,
    BandErrors,
    band_errors,
    is_only_noise,
    own_error,
    sizes_to_try,
)
from algorithms.endmembers.band_selection.ranking import ranked_bands
from algorithms.endmembers.checks import check_request
from algorithms.endmembers.snapshot import Snapshot
from algorithms.endmembers.spice.simplex_fit import SimplexFit
from algorithms.errors import InputError
from algorithms.unmixing.by_mode import unmix
from algorithms.unmixing.choice import UnmixingChooser
from algorithms.unmixing.linear import Unmixer
from algorithms.unmixing.weighted import WeightedUnmixer

ITERATIONS_PER_UPDATE = 5
UPDATES = 24
STAGE = "Selecting bands"


def select_bands(
    pixels: ArrayLike,
    endmembers: ArrayLike,
    *,
    sparsity: float | Literal["auto"] = "auto",
    mu: float | None = None,
) -> Iterator[Snapshot]:
    """B-SPICE's second half: from settled (count, bands) `endmembers`, drops the bands that their fractions need least.

    One band in 1 + `sparsity` is kept, and never fewer than one more than the endmembers. `auto` keeps the fewest
    whose fractions err nearly as little as those of all, or every band if the pixels are only noise.
    Each snapshot has `band_weights`, which are 0 at dropped bands and average 1 over the rest, and endmembers on all
    bands. They stay as given, unless with `mu` the published method is followed: each band is then judged alone, by
    equation 3-25, and the endmembers move by ICE on the weighted bands.
    """
    spectra, start = as_spectra(pixels, "pixels"), as_spectra(endmembers, "endmembers")
    if start.shape[1] != spectra.shape[1]:
        raise InputError("The endmembers need the pixels' bands.")
    if sparsity != "auto" and (isinstance(sparsity, str) or not sparsity >= 0):
        raise InputError(f"The band sparsity must not be negative, and must be auto or a number, not {sparsity}.")
    check_request(spectra, len(start), mu or 0, 0)

    def snapshots() -> Iterator[Snapshot]:
        ranking = Ranking.of(spectra, start, as_published=mu is not None)
        if sparsity != "auto":
            size = size_for(sparsity, *start.shape)
        else:
            size = start.shape[1] if is_only_noise(spectra) else _errors(spectra, start, ranking.order).fewest
        yield from dropping(start, ranking, size) if mu is None else dropping_as_published(spectra, start, size, mu)

    return snapshots()


@dataclass(frozen=True, eq=False)
class Ranking:
    order: Integers
    """Bands, the most useful first."""
    merits: Floats
    """In that order, how well each separates the endmembers on its own: 1 / λ of equation 3-25."""

    @classmethod
    def of(cls, spectra: Floats, endmembers: Floats, *, as_published: bool = False) -> "Ranking":
        points, vertices = _standardised(spectra, endmembers)
        merits = 1 / band_costs(points, unmix(points, vertices).fractions, vertices, 0)[1]
        order = np.argsort(-merits, kind="stable") if as_published else ranked_bands(spectra, endmembers)
        return cls(order, merits[order])

    def weights(self, size: int, bands: int) -> Floats:
        """At all `bands`: 0, but for the first `size`, which average 1."""
        weights = np.zeros(bands)
        weights[self.order[:size]] = self.merits[:size] / self.merits[:size].mean()
        return weights


def size_for(sparsity: float, count: int, bands: int) -> int:
    return min(max(int(bands / (1 + sparsity)), count + 1), bands)


def dropping(endmembers: Floats, ranking: Ranking, size: int) -> Iterator[Snapshot]:
    """From the foot of the ranking, until `size` bands are left."""
    now, bands = _first_snapshot(endmembers), endmembers.shape[1]
    for update, remaining in enumerate(_schedule(bands, size), start=1):
        yield now
        now = replace(now, iteration=update, band_weights=ranking.weights(remaining, bands))
    yield replace(now, stop_reason="converged")


def dropping_as_published(spectra: Floats, endmembers: Floats, size: int, mu: float) -> Iterator[Snapshot]:
    (points, vertices), bands = _standardised(spectra, endmembers), spectra.shape[1]
    now, fit, kept = _first_snapshot(endmembers), SimplexFit(points, vertices), np.ones(bands, bool)
    fit.update_fractions()
    for update, remaining in enumerate(_schedule(bands, size), start=1):
        yield now
        weights = np.zeros(bands)
        weights[kept] = best_weights(*band_costs(points[:, kept], fit.fractions, vertices[:, kept], mu), remaining)
        kept = weights > 0
        scale = weights[kept] / np.sqrt(remaining)
        fit.set_points(points[:, kept] * scale)
        fit.vertices = vertices[:, kept] * scale
        objective = [fit.step(mu) for _ in range(ITERATIONS_PER_UPDATE)][-1]
        vertices = on_every_band(points, fit.vertices / scale, kept)
        moved = vertices * _unit(spectra) + spectra.mean(axis=0)
        now = replace(now, iteration=update, objective=objective, endmembers=moved, band_weights=weights)
    yield replace(now, stop_reason="converged")


def _first_snapshot(endmembers: Floats) -> Snapshot:
    count, bands = endmembers.shape
    return Snapshot(0, np.nan, endmembers, tuple(range(count)), STAGE, band_weights=np.ones(bands))


def _schedule(bands: int, size: int) -> list[int]:
    return np.unique(np.geomspace(size, bands, UPDATES + 1).round().astype(int))[-2::-1].tolist()


def _unit(spectra: Floats) -> float:
    return float(np.sqrt(spectra.var(axis=0).mean()))


def _standardised(spectra: Floats, endmembers: Floats) -> list[Floats]:
    """At a mean band variance of 1, the "+ 1" terms of equation 3-25 no longer swamp data of small values."""
    return [(each - spectra.mean(axis=0)) / _unit(spectra) for each in (spectra, endmembers)]


def _errors(spectra: Floats, endmembers: Floats, order: Integers) -> BandErrors:
    """With the kind of unmixing that suits all bands."""
    pixels = spectra[evenly_chosen(np.arange(len(spectra)), PIXELS_MEASURED)]
    chooser = UnmixingChooser(pixels)
    mode = chooser(endmembers)[0]
    whole = WeightedUnmixer.fit(endmembers, pixels) if mode == "weighted" else Unmixer(endmembers, mode)
    return band_errors(
        order,
        sizes_to_try(*endmembers.shape),
        lambda bands: unmix(pixels[:, bands], endmembers[:, bands], mode=mode).fractions,
        own_error(whole, pixels, endmembers, chooser.rms_noise),
    )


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
