"""The finish for natural scenes: each endmember becomes the mean of the pixels that are nearly all of it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from algorithms.arrays import Floats, Mask
from algorithms.endmembers.automatic.prepared_pixels import Prepared
from algorithms.interruption import stop_point
from algorithms.unmixing.quadratic import QuadraticSolver

ROUNDS_TIMES_COUNT, FEWEST_ROUNDS, MOST_ROUNDS = 44, 2, 10
MOST_USING_ALL_PIXELS = 10
"""Higher counts are rarely wanted and cost the most, so they are finished on the sample."""
LEAST_ANGLE_TO_TELL_APART = 0.06
WIDEST_MARGIN, NARROWEST_MARGIN = 0.19, 0.03
"""How far below the largest fraction a pixel still counts as pure."""
MARGIN_IN_SCATTERS = 8.0
PUREST_COUNTED = 3


@dataclass(frozen=True, eq=False)
class Purified:
    endmembers: Floats
    piled_up: Mask
    """Whether pixels gather at each, rather than thinning out toward it."""


class Purifier:
    def __init__(self, data: Prepared) -> None:
        self._data = data
        directions = np.column_stack([data.plain.backward.T, data.mean]) * data.band_weights[:, None]
        self._basis = np.linalg.qr(directions)[0] * data.band_weights[:, None]
        """Unlike the principal axes alone, these keep black at the origin."""
        self._sample = data.sample @ self._basis

    @cached_property
    def _everywhere(self) -> Floats:
        return self._data.pixels @ self._basis

    def __call__(self, start: Floats, locked: Mask | None = None) -> Purified:
        data, endmembers, amounts = self._data, start, None
        free = np.ones(len(start), bool) if locked is None else ~locked
        ignore_brightness = False
        rounds = int(np.clip(ROUNDS_TIMES_COUNT // len(start), FEWEST_ROUNDS, MOST_ROUNDS))
        for turn in range(rounds + 1):
            stop_point()
            last = turn == rounds and len(start) <= MOST_USING_ALL_PIXELS
            points, spectra = (self._everywhere, data.pixels) if last else (self._sample, data.sample)
            margins = self._margins(endmembers)
            if turn == 1 and data.non_negative:
                # By now the endmembers are real spectra. Sand and asphalt, say, may differ only in brightness.
                ignore_brightness = self.angles_to_the_rest(endmembers).min() > LEAST_ANGLE_TO_TELL_APART
            amounts = self._amounts(points, endmembers, ignore_brightness, None if last else amounts)
            fractions = (amounts / np.maximum(amounts.sum(axis=1, keepdims=True), 1e-12 * amounts.max())).T.copy()
            rank = min(PUREST_COUNTED, len(points) // 100 + 1)
            shortfall = 1 - fractions / np.maximum(np.partition(fractions, -rank, axis=1)[:, -rank, None], 1e-9)
            membership = np.clip(2.5 - 2 * shortfall / margins[:, None], 0, 1) * (1 if last else data.weights)
            members, sizes = np.flatnonzero(membership.any(axis=0)), membership.sum(axis=1)
            means = membership[:, members] @ spectra[members] / np.maximum(sizes, 1e-12)[:, None]
            endmembers = np.where((free & (sizes > 0))[:, None], means, endmembers)
        nearest, next_nearest = (shortfall < 0.15).sum(axis=1), ((shortfall >= 0.15) & (shortfall < 0.3)).sum(axis=1)
        return Purified(endmembers, nearest > next_nearest)

    def angles_to_the_rest(self, endmembers: Floats) -> Floats:
        """How far each is from every mixture of the others, at any brightness, in radians."""
        shapes = endmembers @ self._basis
        shapes /= np.maximum(np.linalg.norm(shapes, axis=1, keepdims=True), 1e-12)
        gram = shapes @ shapes.T
        amounts = QuadraticSolver(gram, sum_to_one=False).solve(gram - 4 * np.eye(len(gram)))
        return np.arcsin(np.minimum(np.linalg.norm(amounts @ shapes - shapes, axis=1), 1))

    def _amounts(self, points: Floats, endmembers: Floats, ignore_brightness: bool, guess: Floats | None) -> Floats:
        if ignore_brightness:
            peaks = np.abs(endmembers[:, self._data.screening.bands]).max(axis=1, keepdims=True)
            vertices = endmembers / np.where(peaks > 0, peaks, 1) @ self._basis
            return QuadraticSolver(vertices @ vertices.T, sum_to_one=False).solve(points @ vertices.T, guess)
        vertices = endmembers @ self._basis
        origin = vertices.mean(axis=0)
        edges = vertices - origin
        return QuadraticSolver(edges @ edges.T).solve((points - origin) @ edges.T, guess)

    def _margins(self, endmembers: Floats) -> Floats:
        """Pure pixels scatter by about as much as the simplex leaves unexplained, so a clean scene gets a tight cut."""
        variances, count = self._data.plain.variances, len(endmembers)
        if count > len(variances):
            return np.full(count, WIDEST_MARGIN / 2)
        vertices = self._data.plain.project(endmembers)
        per_unit_distance = np.linalg.norm(np.linalg.pinv(vertices - vertices.mean(axis=0), rcond=1e-6), axis=0)
        scatter = np.sqrt(variances[count - 1]) * per_unit_distance
        return np.clip(MARGIN_IN_SCATTERS * scatter, NARROWEST_MARGIN, WIDEST_MARGIN)
