"""Sorts a map's pixels into strata, by the class that each has most of."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from algorithms.arrays import Floats, Integers, has_data
from algorithms.checking.design import MOST_PLACES, draw, fewest_places
from algorithms.checking.strata import Strata
from algorithms.errors import InputError
from algorithms.interruption import stop_point
from app.engine.inputs.cover_maps import CoverMap
from app.model.ids_and_names import unused_name

USUAL_PLACES, USUAL_OF_EACH = 60, 5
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
        return (*self.map.names, unassigned_name(self.map))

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


def unassigned_name(cover: CoverMap) -> str:
    return unused_name("Unassigned", set(cover.names))


def _with_rest(fractions: Floats) -> Floats:
    return np.column_stack([fractions, 1 - fractions.sum(axis=1, dtype=float)])


def _stratified(cover: CoverMap, with_unassigned: bool) -> StratifiedMap:
    count, grid = len(cover.names) + 1, cover.grid
    dominant, pixels = np.empty((grid.rows, grid.cols), np.int16), np.zeros(count, np.intp)
    sums = np.zeros((2, count, count))
    for rows in cover.tiles:
        stop_point()
        if cover.values:
            leading = cover.classes(rows).ravel()
        else:
            fractions = _with_rest(cover.fractions(rows).reshape(-1, count - 1))
            is_mapped = has_data(fractions)
            leading = np.where(is_mapped, fractions[:, : count - (not with_unassigned)].argmax(axis=1), -1)
            for at, column in enumerate(fractions[is_mapped].T):
                sums[:, :, at] += [np.bincount(leading[is_mapped], each, count) for each in (column, column**2)]
        dominant[rows] = leading.reshape(-1, grid.cols)
        pixels += np.bincount(leading + 1, minlength=count + 1)[1:]
    if not len(classes := np.flatnonzero(pixels)):
        raise InputError(f"{grid.name} has no mapped pixel.")
    means, squares = [np.eye(count)[classes]] * 2 if cover.values else sums[:, classes] / pixels[classes, None]
    return StratifiedMap(cover, dominant.ravel(), classes, Strata(pixels[classes], means, squares))
