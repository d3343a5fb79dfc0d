"""Tests whether the data are a linear mixture plus noise, and if so finds its simplex."""

from dataclasses import dataclass

import numpy as np

from algorithms.arrays import Floats, Mask
from algorithms.endmembers.automatic.finish_by_enclosing import enclose
from algorithms.endmembers.automatic.prepared_pixels import Prepared, Space
from algorithms.endmembers.automatic.skewed_space import skewed_space
from algorithms.endmembers.automatic.variant_corners import SAME_SHAPE, variant_corners
from algorithms.endmembers.outermost_points import outermost
from algorithms.endmembers.spice.simplex_fit import SimplexFit
from algorithms.noise import noise_ceiling
from algorithms.scoring import spectral_angles
from algorithms.unmixing.by_mode import unmix

MOST_COMPONENTS = 15
LEAST_REACH = 0.45
"""A vertex that no pixel comes this near, as a fraction, is taken for an artefact of the fit."""
CLIFF, PLATEAU = 4.0, 2.0
START_MU, START_ITERATIONS = 0.005, 50
DARKEST = 0.02
RARE = 0.025
"""A material is rare if a smaller share of the pixels than this holds much of it."""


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


def likeliest_mixture(data: Prepared) -> tuple[LinearMixture, Floats] | None:
    """And its endmembers, if the data are one."""
    found = next(filter(None, (_fitted(data, each) for each in candidate_mixtures(data))), None)
    if not data.knows_noise or _rank(data) < 3 or (found and not _may_have_variant_corners(data, *found)):
        return found
    # Variation has hidden the simplex, or has been given corners of its own.
    skewed = skewed_space(data.whitened.leading(_rank(data)), data.pixels)
    if skewed is None or skewed[0].forward.shape[1] > _most_components(data):
        return found
    return _fitted(data, LinearMixture(*skewed)) or found


def candidate_mixtures(data: Prepared) -> list[LinearMixture]:
    """The readings that the eigenvalues allow: signal down to the noise, or down to a floor of correlated noise."""
    if not data.knows_noise:
        return []
    variances = data.whitened.variances
    rank, most = _rank(data), _most_components(data)
    floors = [
        (above, float(np.sqrt(variances[above])))
        for above in range(min(rank - 3, most), 0, -1)
        if variances[above - 1] > CLIFF * variances[above] and variances[above] < PLATEAU * variances[above + 3]
    ]
    readings = [(rank, 1.0)] * (1 <= rank <= most) + floors[:1]
    return [
        LinearMixture(data.whitened.leading(above), noise, above > 1 and _spans_origin(data, above, noise))
        for above, noise in readings
    ]


def fit_mixture(
    data: Prepared, mixture: LinearMixture, start: Floats | None = None, locked: Mask | None = None
) -> Floats:
    """Its (count, bands) endmembers, which may be implausible."""
    space, weights = mixture.space, data.weights
    points, vertices = space.project(data.sample), None if start is None else space.project(start)
    if not mixture.brightness_varies:
        return space.restore(_fit(points, weights, mixture.noise, vertices, locked))

    # Each ray from the origin is cut by the plane through the mean that faces the origin.
    apex = space.project(np.zeros_like(space.mean))
    plane = np.linalg.svd(apex[None])[2][1:]

    def brightness_of(points: Floats) -> Floats:
        return np.maximum(1 - points @ apex / (apex @ apex), DARKEST)[:, None]

    brightness = brightness_of(points)
    flat, weights = points @ plane.T / brightness, weights * np.minimum(brightness[:, 0], 1) ** 2
    plane = np.linalg.eigh((flat.T * weights) @ flat)[1].T @ plane
    flat_start = None if vertices is None else vertices @ plane.T / brightness_of(vertices)
    flat = points @ plane.T / brightness
    corners = _fit(flat, weights, mixture.noise, flat_start, locked)
    purity = unmix(flat, corners).fractions ** 6 * data.weights[:, None]
    return space.restore(corners @ plane) * (purity.T @ brightness / np.maximum(purity.sum(axis=0), 1e-12)[:, None])


def is_plausible(data: Prepared, mixture: LinearMixture, endmembers: Floats, least_reach: float = LEAST_REACH) -> bool:
    """Natural variation also adds dimensions, but a simplex around it has vertices far from any pixel."""
    if not np.isfinite(endmembers).all():
        return False
    bands = data.screening.bands
    if data.non_negative:
        allowance = 3 * data.noise[bands] + 0.03 * data.mean[bands].mean()
        if (endmembers[:, bands] < -allowance).any():
            return False
    fractions = unmix(
        data.sample[:, bands], endmembers[:, bands], mode="scaled" if mixture.brightness_varies else "fcls"
    ).fractions
    return bool(np.sort(fractions, axis=0)[-min(5, len(fractions) // 100 + 1)].min() >= least_reach)


def _rank(data: Prepared) -> int:
    bands, pixels = int(data.screening.bands.sum()), len(data.pixels)
    return int(np.sum(data.whitened.variances > noise_ceiling(bands, pixels) * (1.1 + 2 / np.sqrt(pixels))))


def _most_components(data: Prepared) -> int:
    return min(MOST_COMPONENTS, int(data.screening.bands.sum()) - 4, data.whitened.forward.shape[1])


def _fitted(data: Prepared, mixture: LinearMixture) -> tuple[LinearMixture, Floats] | None:
    endmembers = fit_mixture(data, mixture)
    return (mixture, endmembers) if is_plausible(data, mixture, endmembers) else None


def _may_have_variant_corners(data: Prepared, mixture: LinearMixture, endmembers: Floats) -> bool:
    corners, some = endmembers[:, data.screening.bands], data.pixels[:: len(data.pixels) // 2000 + 1]
    unmixed = unmix(some[:, data.screening.bands], corners, mode="scaled" if mixture.brightness_varies else "fcls")
    nearest = spectral_angles(corners, corners)[np.triu_indices(len(corners), 1)].min()
    return bool(nearest < SAME_SHAPE or variant_corners(corners, unmixed.fractions))


def _fit(points: Floats, weights: Floats, noise: float, start: Floats | None, locked: Mask | None) -> Floats:
    spread = np.sqrt(np.average(points**2, axis=0, weights=weights))
    sphered = points / spread
    first = sphered[outermost(sphered, len(spread) + 1, np.minimum(weights, 1))] if start is None else start / spread
    fit = SimplexFit(sphered, first, np.sqrt(weights), locked)
    for _ in range(START_ITERATIONS):
        fit.step(START_MU)
    try:
        vertices, anchored = _anchor_rare(points, weights, noise, fit.vertices * spread, fit.locked)
        return vertices if anchored.all() else enclose(points, weights, np.full(len(spread), noise), vertices, anchored)
    except np.linalg.LinAlgError:
        return np.full(fit.vertices.shape, np.nan)


def _anchor_rare(points: Floats, weights: Floats, noise: float, vertices: Floats, locked: Mask) -> tuple[Floats, Mask]:
    """Fixes each rare material at its purest pixels: so few pixels lie on its faces that they could tilt any way."""
    faces = np.linalg.inv(np.column_stack([vertices, np.ones(len(vertices))]))
    vertices, anchored = vertices.copy(), locked.copy()
    for at in np.flatnonzero(~locked):
        heights, blur = points @ faces[:-1, at], noise * np.linalg.norm(faces[:-1, at])
        heights -= np.average(heights, weights=weights)
        top = np.sort(heights)[-min(3, len(heights))]
        if np.average(heights > top / 3, weights=weights) < RARE:
            vertices[at], anchored[at] = points[heights >= top - 3 * blur].mean(axis=0), True
    return vertices, anchored


def _spans_origin(data: Prepared, rank: int, noise: float) -> bool:
    """Whether black lies in the data's own flat, as nearly as that flat is known."""
    space, bands = data.whitened.leading(rank), data.screening.bands
    black = space.project(np.zeros_like(space.mean))
    miss = np.sum((space.restore(black)[bands] / data.noise[bands]) ** 2)
    leverage = 1 + np.sum(black**2 / np.maximum(space.variances[:rank] - noise**2, 0.1))
    return data.non_negative and bool(miss < 4 * noise**2 * bands.sum() / len(data.pixels) * leverage)
