"""Inputs of a finished map, of fractions or of classes: an earlier result's, or a raster's."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from algorithms.arrays import Floats, Integers
from algorithms.errors import InputError
from app.engine.inputs.base import Given, Input, Offer, Shelf
from app.engine.inputs.fractions import Fractions, fractions_of, on_grid_of
from app.formats.cubes.opening import SCENE_PATTERNS
from app.formats.rois.rasters import class_labels, doubts_of_zero, is_no_class
from app.model.colours import colour_for
from app.model.notice import Notice
from app.model.result import FRACTIONS, MOST_CLASSES, Planes, Result
from app.model.scene import EMBEDDED, Scene, Source
from app.model.share_ranges import Cover, covers_of
from app.model.validations import class_map_of, identity_of

PIXELS_AT_ONCE = 250_000
LARGEST_FRACTION = 2.0
"""Unconstrained unmixing goes somewhat over 1. Percent and spectra go far over."""


@dataclass(frozen=True, eq=False)
class CoverMap:
    grid: Scene
    """Its bands are the classes' fractions, or its one band holds their `values`."""
    names: tuple[str, ...]
    colours: tuple[str, ...]
    values: tuple[int, ...] = ()
    """For a map of classes, the value of each, in rising order."""
    identity: Mapping[str, Any] = field(default_factory=dict)
    """That of the result which it is from, if any."""
    former_names: dict[str, int] = field(default_factory=dict)
    """The places of its classes, by names that they had while a check went on."""
    taught_at: frozenset[int] = frozenset()
    """The pixels of any plots that taught it."""
    covers: tuple[Cover, ...] = ()
    """The unchecked shares and ranges of the result which it is from, if that has them."""
    notices: tuple[Notice, ...] = ()
    guesses: tuple[str, ...] = ()
    """The names as the window shows them, if it is from a result with materials."""

    @classmethod
    def of_raster(cls, raster: Scene) -> "CoverMap":
        file = next(iter(raster.source.files), None) if raster.source.location != EMBEDDED else None
        labels = class_labels(file) if file and raster.bands == 1 else {}
        if (values := _whole_values(raster)) is None or (max(values, default=0) <= 1 and not labels):
            return cls.of_fractions(Fractions.of_raster(raster))
        named = {value for value, (name, _) in labels.items() if value or not is_no_class(name)}
        values = sorted(((set(values) - {0}) | named) - {raster.no_data})
        looks = [labels.get(value, (f"Class {value}", None)) for value in values]
        notices = doubts_of_zero(raster, file, is_whole_map=True) if file and 0 not in values else ()
        colours = tuple(colour or colour_for(at) for at, (_, colour) in enumerate(looks))
        return cls(raster, tuple(name for name, _ in looks), colours, tuple(values), notices=notices)

    @classmethod
    def of_fractions(cls, fractions: Fractions) -> "CoverMap":
        grid = fractions.grid
        step = slice(None, None, max(grid.rows, grid.cols) // 300 + 1)
        largest = np.nan_to_num(grid.read(step, step)).max(axis=2)
        if np.sum(largest > LARGEST_FRACTION) > np.count_nonzero(largest) / 4:
            raise InputError(
                f"{grid.name} is neither classes nor fractions from 0 to 1: its values reach {largest.max():.3g}."
            )
        return cls(grid, fractions.names, fractions.colours, taught_at=frozenset(fractions.held_out or ()))

    @classmethod
    def of_classes(cls, planes: Planes, scene: Scene) -> "CoverMap":
        names, colours = zip(*planes.classes, strict=True)
        return cls(planes.as_scene(scene), names, colours, tuple(range(1, len(names) + 1)))

    def classes(self, rows: slice) -> Integers:
        """For a map of classes, give the place of each pixel's among `names`, or −1 for none."""
        return self._places_of(self.grid.read(rows)[:, :, 0])

    def fractions(self, rows: slice) -> Floats:
        """Give (rows, cols, classes) fractions, with NaN where nothing is mapped."""
        return self._as_fractions(self.grid.read(rows))

    def fractions_at(self, positions: Integers) -> Floats:
        rows, cols = np.divmod(positions, self.grid.cols)
        return self._as_fractions(self.grid.pixels_at(rows, cols, np.arange(self.grid.bands)))

    def _as_fractions(self, values: Floats) -> Floats:
        if not self.values:
            return values
        return np.vstack([np.eye(len(self.names)), np.full(len(self.names), np.nan)])[self._places_of(values[..., 0])]

    def _places_of(self, values: Floats) -> Integers:
        known = np.array(self.values)
        places = known.searchsorted(values).clip(max=len(known) - 1)
        return np.where(known[places] == values, places, -1)


class CoverMapInput(Input[CoverMap]):
    patterns = SCENE_PATTERNS

    def load(self, location: str, scene: Scene) -> Given[CoverMap]:
        raster = on_grid_of(scene, location)
        return Given(CoverMap.of_raster(raster), raster.source)

    def offers(self, shelf: Shelf) -> dict[str, Offer[CoverMap]]:
        results = (each for each in shelf.project.results_of(shelf.scene.id) if each.endmembers or class_map_of(each))
        return {each.id: Offer(each.title, partial(cover_map_of, each, shelf.scene)) for each in results}


MAP = CoverMapInput(
    "map",
    "Map",
    "A result with fractions or classes. Without one, the scene is taken to be the map.",
    without="The scene",
    eager=True,
)


def cover_map_of(result: Result, scene: Scene) -> Given[CoverMap]:
    if planes := class_map_of(result):
        found = CoverMap.of_classes(planes, scene)
    else:
        found = CoverMap.of_fractions(fractions_of(result, scene).value)
    feed = result.feed(planes.key if planes else FRACTIONS)
    covers = tuple(covers_of(result)[: len(found.names)])
    found = replace(found, identity=identity_of(result), covers=covers, guesses=result.shown_names)
    return Given(found, Source(result.title), feed=feed)


def _whole_values(raster: Scene) -> list[int] | None:
    """None unless it is one band with a few whole numbers."""
    found = np.empty(0)
    for rows in raster.tiles(PIXELS_AT_ONCE) if raster.bands == 1 else ():
        values = raster.read(rows)
        found = np.union1d(found, values[np.isfinite(values)])
        if len(found) > MOST_CLASSES + 1 or (found != found.round()).any():
            return None
    return found.astype(int).tolist() if len(found) else None
