"""Inputs of fraction planes: an earlier result's, or a raster's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from app.engine.inputs.base import Given, Input, Offer, Shelf
from app.engine.place_tables import held_out_beside, held_out_in
from app.formats.cubes.opening import SCENE_PATTERNS, open_alone
from app.model.colours import colour_for
from app.model.result import FRACTIONS, MOST_CLASSES, Result
from app.model.scene import Scene, Source


@dataclass(frozen=True, eq=False)
class Fractions:
    grid: Scene
    """Its bands are the materials' planes."""
    names: tuple[str, ...]
    colours: tuple[str, ...]
    shares: tuple[float, ...] = ()
    """Those of the result that they are from, which they identify."""
    held_out: Mapping[int, Sequence[float]] | None = None
    """By its pixel, what each plot that taught them was given by the other plots. None if that list is lost."""
    guesses: tuple[str, ...] = ()
    """The names as the window shows them, with a guess such as `Water?` for a material that has none."""

    @property
    def shown_names(self) -> tuple[str, ...]:
        return self.guesses or self.names

    @classmethod
    def of_raster(cls, raster: Scene) -> "Fractions":
        if raster.bands > MOST_CLASSES or raster.wavelengths_nm is not None:
            raise InputError(f"{raster.name} is a cube of spectra, not of fractions. Map its cover first.")
        names = raster.band_names or tuple(f"Band {band + 1}" for band in range(raster.bands))
        return cls(raster, names, tuple(map(colour_for, range(raster.bands))), held_out=held_out_beside(raster))

    def total_of(self, materials: Sequence[int]) -> Floats:
        return np.asarray(self.grid.read(bands=materials).sum(axis=2))


class FractionsInput(Input[Fractions]):
    patterns = SCENE_PATTERNS

    def load(self, location: str, scene: Scene) -> Given[Fractions]:
        raster = on_grid_of(scene, location)
        return Given(Fractions.of_raster(raster), raster.source)

    def offers(self, shelf: Shelf) -> dict[str, Offer[Fractions]]:
        results = (each for each in shelf.project.results_of(shelf.scene.id) if each.endmembers)
        return {each.id: Offer(each.title, partial(fractions_of, each, shelf.scene)) for each in results}


def on_grid_of(scene: Scene, location: str) -> Scene:
    """Open a raster that must have the scene's size."""
    raster = open_alone(location, scene)
    if (raster.rows, raster.cols) != (scene.rows, scene.cols):
        raise InputError(
            f"{raster.name} is {raster.rows} × {raster.cols} pixels and the scene is {scene.rows} × {scene.cols}. "
            "Open it as the scene instead."
        )
    return raster


def fractions_of(result: Result, scene: Scene) -> Given[Fractions]:
    planes, members = result.part(FRACTIONS), result.endmembers
    assert planes and members
    shares, held_out = tuple(result.figures["shares"]), held_out_in(result, scene)
    fractions = Fractions(planes.as_scene(scene), members.names, members.colours, shares, held_out, result.shown_names)
    return Given(fractions, Source(result.title), feed=result.feed(FRACTIONS))
