"""Sorts a map's pixels into strata, by the class that each has most of."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from algorithms.arrays import Floats, Integers, has_data
from algorithms.checking.design import MOST_PLACES, draw, fewest_places
from algorithms.checking.strata import Strata
from algorithms.errors import InputError
from algorithms.interruption import stop_point
from app.engine.districts import row_areas_of
from app.engine.inputs.cover_maps import PIXELS_AT_ONCE, CoverMap
from app.model.georeference import TRUE_ENOUGH
from app.model.result import unassigned_name
from app.model.scene import Scene

USUAL_PLACES, USUAL_OF_EACH = 60, 5
MUCH_MIXED = 0.03
"""Where whole pixels would move a share by this much, answers should be shares."""
LEAST_UNASSIGNED = 0.005
"""Unassigned ground is a stratum if it has this share of the pixels. Less is not worth places of its own."""


@dataclass(frozen=True, eq=False)
class StratifiedMap:
    """Its classes are the map's, and then one for the rest of the ground."""

    map: CoverMap
    dominant: NDArray[np.int16]
    """The class of each pixel's stratum, in reading order. It is −1 where nothing is mapped."""
    classes: Integers
    """That of each stratum. A class that leads nowhere has none."""
    strata: Strata
    """Its fractions are weighted as `row_weights` says."""
    row_weights: Floats
    """The area of each row's pixels, in that of the mean one. They differ on a wide grid in degrees."""
    area_m2: float | None

    @classmethod
    def of(cls, cover: CoverMap, *, with_unassigned: bool | None = None) -> "StratifiedMap":
        """Unless told whether unassigned ground is a stratum, decide by how much there is."""
        if with_unassigned is not None:
            return _stratified(cover, with_unassigned)
        found = _stratified(cover, True)
        is_slight = found.has_unassigned and found.strata.weights[-1] < LEAST_UNASSIGNED
        return _stratified(cover, False) if is_slight else found

    @property
    def has_unassigned(self) -> bool:
        return bool(self.classes[-1] == len(self.map.names))

    @property
    def names(self) -> tuple[str, ...]:
        """Those of its classes, as strata."""
        return (*self.map.names, unassigned_name(self.map.names))

    @property
    def gap_of_whole_pixels(self) -> float:
        """The most that a share would move if each pixel counted wholly for its dominant class."""
        whole = np.bincount(self.classes, self.strata.weights * self.strata.means.sum(axis=1), len(self.names))
        return float(np.abs(whole - self.strata.mapped_shares).max())

    def stratum_at(self, positions: Integers) -> Integers:
        return self.classes.searchsorted(self.dominant[positions])

    def mapped_at(self, positions: Integers) -> Floats:
        return _with_rest(self.map.fractions_at(positions))

    def draw(self, count: int, seed: int) -> Integers:
        """Draw the positions of a sample, in the order in which to look at them."""
        pixels = self.strata.pixels
        if not fewest_places(pixels) <= count <= MOST_PLACES:
            raise InputError(
                f"A sample of this map takes from {fewest_places(pixels)} to {MOST_PLACES:,} places, "
                f"since each of its {len(pixels)} strata needs two."
            )
        strata, numbers = draw(pixels, count, seed)
        positions = np.empty(len(strata), np.intp)
        for stratum, of_class in enumerate(self.classes):
            positions[strata == stratum] = np.flatnonzero(self.dominant == of_class)[numbers[strata == stratum]]
        return positions


def usual_count(stratified: StratifiedMap) -> int:
    pixels = stratified.strata.pixels
    return min(max(USUAL_PLACES, USUAL_OF_EACH * len(pixels)), int(pixels.sum()))


def _with_rest(fractions: Floats) -> Floats:
    return np.column_stack([fractions, 1 - fractions.sum(axis=1, dtype=float)])


def _stratified(cover: CoverMap, with_unassigned: bool) -> StratifiedMap:
    count, grid, weights = len(cover.names) + 1, cover.grid, _row_weights(cover.grid)
    dominant, pixels = np.empty((grid.rows, grid.cols), np.int16), np.zeros(count, np.intp)
    sums, candidates = np.zeros((2, count, count)), count if with_unassigned else count - 1
    for rows in cover.grid.tiles(PIXELS_AT_ONCE):
        stop_point()
        if cover.values:
            leading = cover.classes(rows).ravel()
        else:
            fractions = _with_rest(cover.fractions(rows).reshape(-1, count - 1))
            leading = np.where(has_data(fractions), fractions[:, :candidates].argmax(axis=1), -1)
        dominant[rows], is_mapped = leading.reshape(-1, grid.cols), leading >= 0
        leading, sizes = leading[is_mapped], weights[rows].repeat(grid.cols)[is_mapped]
        pixels += np.bincount(leading, minlength=count)
        if cover.values:
            sums += [np.diag(np.bincount(leading, each, count)) for each in (sizes, sizes**2)]
        else:
            for at, column in enumerate(fractions[is_mapped].T * sizes):
                sums[:, :, at] += [np.bincount(leading, each, count) for each in (column, column**2)]
    if not len(classes := np.flatnonzero(pixels)):
        raise InputError(f"{grid.name} has no mapped pixel.")
    usual = float(sums[0].sum() / pixels.sum()) if np.ptp(weights) else 1.0
    means, squares = sums[:, classes] / pixels[classes, None]
    strata = Strata(pixels[classes], means / usual, squares / usual**2)
    area = grid.pixel_area_m2 and grid.pixel_area_m2 * usual * int(pixels.sum())
    return StratifiedMap(cover, dominant.ravel(), classes, strata, weights / usual, area)


def _row_weights(grid: Scene) -> Floats:
    """Give the area of each row's pixels, in that of the middle one. They are all 1 unless they differ much."""
    areas = row_areas_of(grid)
    if areas is None or np.ptp(areas) < TRUE_ENOUGH * areas.mean():
        return np.ones(grid.rows)
    return areas / (grid.pixel_area_m2 or 1)
