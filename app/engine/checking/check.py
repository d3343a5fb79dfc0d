"""A sample of a map, with the answers that it has so far."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from algorithms.arrays import Floats, Integers, Mask
from algorithms.checking.design import MOST_PLACES
from algorithms.checking.strata import StratifiedSample
from app.engine.checking.stratifying import StratifiedMap
from app.engine.place_tables import Cell, cells_of, table_of_places
from app.model.colours import SELECTION_COLOUR
from app.model.ids_and_names import unused_name
from app.model.lesson import UNSURE
from app.model.notice import Notice
from app.model.result import Table
from app.model.validations import OTHER_GROUND

Design = Literal["stratified", "simple", "chosen"]
"""Places that were chosen are no random sample."""
LEVEL = 0.9
SAMPLE_TABLE = "sample"
"""The key of a table of places that go out to be labelled."""
PLACE, STRATUM, STRATUM_PIXELS, CLASS = "place", "stratum", "stratum_pixels", "class"
STRATUM_HEADINGS = (STRATUM, "strata")


@dataclass(frozen=True, eq=False)
class Check:
    map: StratifiedMap
    design: Design
    positions: Integers
    """row × cols + col of each place. All are mapped."""
    found: Floats
    """(places, the map's classes and other ground): the cover that the answers give, with NaN where none does."""
    is_unsure: Mask
    """The places that the analyst could not tell."""
    notices: tuple[Notice, ...] = ()

    @classmethod
    def drawn(cls, stratified: StratifiedMap, count: int, seed: int) -> "Check":
        nothing = np.empty((0, len(stratified.names)))
        return cls(stratified, "stratified", np.empty(0, np.intp), nothing, np.empty(0, bool)).grown_to(count, seed)

    @property
    def names(self) -> tuple[str, ...]:
        """Those of its classes, as answers."""
        return (*self.map.map.names, other_name(self.map.map.names))

    @property
    def is_answered(self) -> Mask:
        return np.asarray(np.isfinite(self.found).any(axis=1))

    @property
    def waiting(self) -> Integers:
        """The places that nobody has looked at."""
        return np.flatnonzero(~(self.is_answered | self.is_unsure))

    @property
    def sample(self) -> StratifiedSample:
        """Its answered places. It gives estimates only if no strata are `lacking`."""
        strata, stratum_of = self.map.strata, self.map.stratum_at(self.positions[self.is_answered])
        if self.design == "stratified":
            return StratifiedSample(strata, stratum_of)
        return StratifiedSample(strata.pooled(), 0 * stratum_of)

    @property
    def lacking(self) -> list[str]:
        """The names of the strata that have no answer yet."""
        names = [self.map.names[at] for at in self.map.classes] if self.design == "stratified" else ["the map"]
        return [name for name, size in zip(names, self.sample.sizes, strict=True) if not size]

    def grown_to(self, count: int, seed: int) -> "Check":
        """Draw more places within the same strata."""
        drawn = self.map.draw(min(count + len(self.positions), max(count, MOST_PLACES)), seed)
        new = drawn[~np.isin(drawn, self.positions)][: max(count - len(self.positions), 0)]
        return replace(
            self,
            positions=np.append(self.positions, new),
            found=np.vstack([self.found, np.full((len(new), len(self.names)), np.nan)]),
            is_unsure=np.append(self.is_unsure, np.zeros(len(new), bool)),
        )

    def with_answers(self, places: Integers | int, covers: Floats, is_unsure: Mask | bool = False) -> "Check":
        found, unsure = self.found.copy(), self.is_unsure.copy()
        found[places], unsure[places] = covers, is_unsure
        return replace(self, found=found, is_unsure=unsure)

    def table(self, key: str, title: str) -> Table:
        """List its places and answers, in the form in which they are read."""
        is_whole = (self.found == 1).any(axis=1) & np.isfinite(self.found).all(axis=1)
        columns: dict[str, Sequence[Cell]] = {PLACE: range(1, len(self.positions) + 1)}
        if self.design == "stratified":
            columns[STRATUM] = [self.map.names[at] for at in self.map.dominant[self.positions]]
            columns[STRATUM_PIXELS] = self.map.strata.pixels[self.map.stratum_at(self.positions)].tolist()
        others = np.where(self.is_unsure, UNSURE.name, "")
        columns[CLASS] = np.where(is_whole, np.array(self.names)[self.found.argmax(axis=1)], others).tolist()
        for name, covers in zip(self.map.map.names, np.where(is_whole, np.nan, self.found.T), strict=False):
            if np.isfinite(covers).any():
                columns[cover_heading(name)] = cells_of(covers)
        grid, cells = self.map.map.grid, zip(*columns.values(), strict=True)
        pixels = (divmod(position, grid.cols) for position in self.positions.tolist())
        rows = [(row, col, SELECTION_COLOUR, own) for (row, col), own in zip(pixels, cells, strict=True)]
        table = table_of_places(key, title, grid, list(columns), rows)
        return replace(table, headings=(*map(str.lower, table.headings[: -len(columns)]), *columns))


def without_strata(table: Table) -> Table:
    """Hide the map's answers from whoever labels. The strata's sizes still say how the places were drawn."""
    kept = [at for at, heading in enumerate(table.headings) if heading != STRATUM]
    rows = tuple(tuple(row[at] for at in kept) for row in table.rows)
    return replace(table, headings=tuple(table.headings[at] for at in kept), rows=rows)


def other_name(names: Sequence[str]) -> str:
    return unused_name(OTHER_GROUND, set(names))


def cover_heading(name: str) -> str:
    return f"{name} fraction"
