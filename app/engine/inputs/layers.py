"""Inputs of one plane on the scene's grid: a raster, or a layer of an earlier result."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from app.engine.inputs.base import Given, Input, Offer, Shelf, file_source
from app.formats.cubes.opening import SCENE_PATTERNS, open_alone
from app.formats.rois.opening_and_saving import has_shapes, open_rois
from app.formats.rois.rasters import on_grid
from app.model.notice import note
from app.model.roi import covered_by_any
from app.model.scene import Scene, Source


@dataclass(frozen=True)
class LayerInput(Input[Floats]):
    key: str = "score"
    """How the keys of the layers that would serve begin."""

    patterns = SCENE_PATTERNS

    def load(self, location: str, scene: Scene) -> Given[Floats]:
        raster = open_alone(location, scene)
        # A grey picture may be stored in colour.
        values = raster.read(bands=range(min(raster.bands, 3)))
        if raster.bands > 4 or not np.array_equal(values.min(axis=2), values.max(axis=2), equal_nan=True):
            raise InputError(f"“{self.label}” must have one band, and {raster.name} has {raster.bands}.")
        return Given(on_grid(np.array(values[:, :, 0]), raster, scene), raster.source)

    def offers(self, shelf: Shelf) -> dict[str, Offer[Floats]]:
        return {
            f"{result.id}/{planes.key}": Offer(
                f"{planes.title} ({result.title})",
                partial(Given, planes.data[0], Source(f"{result.title}: {planes.title}"), feed=result.feed(planes.key)),
            )
            for result in shelf.project.results_of(shelf.scene.id)
            for planes in result.planes
            if planes.key.startswith(self.key) and planes.threshold is None and not result.part("classes")
        }


@dataclass(frozen=True)
class MaskInput(LayerInput):
    """From 0 to 1, where 1 keeps a pixel. What it does not cover is 0."""

    key: str = "mask"

    def load(self, location: str, scene: Scene) -> Given[Floats]:
        if has_shapes(location) or location.lower().endswith(".mat"):
            covered = covered_by_any(open_rois(location, scene))
            return Given(covered.astype(np.float32), file_source(location))
        given = super().load(location, scene)
        mask = np.nan_to_num(given.value, posinf=0, neginf=0).clip(0)
        if mask.max() <= 1:
            return Given(mask, given.source)
        notice = note("The mask goes above 1, so every value other than 0 was taken as 1.")
        return Given(np.sign(mask), given.source, (notice,))
