"""Tests whether the data are a linear mixture plus noise, and if so finds its simplex."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, Mask
from algorithms.endmembers.outermost_points import outermost
from algorithms.endmembers.search.enclosing import enclosing
from algorithms.endmembers.search.prepared_pixels import Prepared, Space
from algorithms.endmembers.search.tuning import Tuning
from algorithms.endmembers.search.variation import mixing_space
from algorithms.endmembers.spice.simplex_fit import SimplexFit
from algorithms.noise import noise_ceiling
from algorithms.unmixing.by_mode import unmix


@dataclass(frozen=True, eq=False)
class LinearMixture:
    """A count of materials, and a space of one dimension fewer in which the pixels fill a simplex."""

    space: Space
    noise: float
    """Along any axis of `space`."""
    brightness_varies: bool = False
    """Then `space` has one more dimension, and the pixels fill a cone."""

    @property
    def count(self) -> int:
        return self.space.forward.shape[1] + (not self.brightness_varies)


def likeliest_mixture(data: Prepared, unevenness: float) -> tuple[LinearMixture, Floats] | None:
    """And its endmembers, if the data are one. `unevenness` is the deviation of the light."""
    readings = _readings(data) if data.knows_noise else []
    if unevenness > Tuning.uneven_light:
        readings = [each for each in readings if each.brightness_varies or not _nears_black(each.space)]
    fits = ((each, fit_mixture(data, each)) for each in readings)
    return next(((mixture, endmembers) for mixture, endmembers in fits if endmembers is not None), None)


def _readings(data: Prepared) -> list[LinearMixture]:
    """Mixing ends at the noise, or at a floor of noise that bands share, or where variation begins."""
    space, bands, pixels = data.whitened, int(data.bands.sum()), len(data.pixels)
    variances, most = space.variances, min(Tuning.components - 1, bands - 4, space.forward.shape[1])
    rank = int(np.sum(variances > noise_ceiling(bands, pixels) * (1.1 + 2 / np.sqrt(pixels))))
    floors = [
        (above, float(np.sqrt(variances[above])))
        for above in range(min(rank - 3, most), 0, -1)
        if variances[above - 1] > Tuning.cliff * variances[above] and variances[above] < 2 * variances[above + 3]
    ]
    readings = [
        LinearMixture(space.leading(above), noise, above > 1 and _spans_origin(data, above, noise))
        for above, noise in [(rank, 1.0)] * (1 <= rank <= most) + floors[:1]
    ]
    if rank > 2 and (mixing := mixing_space(space.leading(rank), data.pixels)) and len(mixing[0].backward) <= most:
        # Variation takes many directions. A single one is the light, or one more material.
        simpler = [each for each in readings if len(each.space.backward) == len(mixing[0].backward) + 1]
        return [*simpler, LinearMixture(*mixing)]
    return readings


def fit_mixture(
    data: Prepared, mixture: LinearMixture, start: Floats | None = None, locked: Mask | None = None
) -> Floats | None:
    """Its (count, bands) endmembers, or None if they are implausible."""
    space, (sample, weights) = mixture.space, data.sample
    points, vertices = space.project(sample), None if start is None else space.project(start)
    if mixture.brightness_varies:
        # Each ray from the origin is cut by the plane through the mean that faces the origin.
        apex = space.project(np.zeros_like(space.mean))
        plane, brightness = np.linalg.svd(apex[None])[2][1:], _brightness(points, apex)
        flat, trust = points @ plane.T / brightness, weights * np.minimum(brightness[:, 0], 1) ** 2
        plane = np.linalg.eigh((flat.T * trust) @ flat)[1].T @ plane
        vertices = None if vertices is None else vertices @ plane.T / _brightness(vertices, apex)
        points = points @ plane.T / brightness
    try:
        for corners in _fits(points, trust if mixture.brightness_varies else weights, mixture.noise, vertices, locked):
            fractions = unmix(points, corners).fractions
            # Natural variation also adds dimensions, but a simplex around it has corners far from any pixel.
            if np.sort(fractions, axis=0)[-min(5, len(fractions) // 100 + 1)].min() < Tuning.least_reach:
                return None
    except np.linalg.LinAlgError:
        return None
    endmembers = space.restore(corners @ plane if mixture.brightness_varies else corners)
    if mixture.brightness_varies:
        purity = fractions**6 * weights[:, None]
        endmembers *= purity.T @ brightness / np.maximum(purity.sum(axis=0), 1e-12)[:, None]
    is_negative = (endmembers < -3 * data.noise - 0.03 * data.mean[data.bands].mean()).any()
    return None if data.non_negative and is_negative else endmembers


def _brightness(points: Floats, apex: Floats) -> Floats:
    return np.maximum(1 - points @ apex / (apex @ apex), 0.02)[:, None]


def _fits(points: Floats, weights: Floats, noise: float, start: Floats | None, locked: Mask | None) -> Iterator[Floats]:
    """ICE's steps come near the corners, and the likeliest simplex is sought from there."""
    spread = np.sqrt(np.average(points**2, axis=0, weights=weights))
    sphered = points / spread
    first = sphered[outermost(sphered, len(spread) + 1, np.minimum(weights, 1))] if start is None else start / spread
    fit = SimplexFit(sphered, first, np.sqrt(weights), locked)
    for _ in range(3 * Tuning.rounds):
        fit.step(mu=0.005)
    vertices, anchored = fit.vertices * spread, fit.locked.copy()
    faces = np.linalg.inv(np.column_stack([vertices, np.ones(len(vertices))]))[:-1]
    for at in np.flatnonzero(~fit.locked):
        heights = (points - np.average(points, axis=0, weights=weights)) @ faces[:, at]
        top = np.sort(heights)[-min(3, len(heights))]
        if np.average(heights > top / 3, weights=weights) < Tuning.rare:
            vertices[at] = points[heights >= top - 3 * noise * np.linalg.norm(faces[:, at])].mean(axis=0)
            anchored[at] = True
    noises = np.full(len(spread), noise)
    return iter([vertices]) if anchored.all() else enclosing(points, weights, noises, vertices, anchored)


def _nears_black(space: Space) -> bool:
    nearest = space.restore(space.project(np.zeros_like(space.mean)))
    return bool(np.linalg.norm(nearest) < Tuning.near_black * np.linalg.norm(space.mean))


def _spans_origin(data: Prepared, rank: int, noise: float) -> bool:
    """Whether black lies in the data's own flat, as nearly as that flat is known."""
    space, bands = data.whitened.leading(rank), data.bands
    black = space.project(np.zeros_like(space.mean))
    miss = np.sum((space.restore(black)[bands] / data.noise[bands]) ** 2)
    leverage = 1 + np.sum(black**2 / np.maximum(space.variances[:rank] - noise**2, 0.1))
    return data.non_negative and bool(miss < 4 * noise**2 * bands.sum() / len(data.pixels) * leverage)
