"""Puts a product's own quality layers on its scene."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from algorithms.arrays import Integers, Mask
from algorithms.errors import InputError
from app.model.bands import describe_bands
from app.model.cube import Cube
from app.model.notice import note
from app.model.preparation import ProductMasks
from app.model.scene import ALL, Scene

ROWS_SURVEYED, DEFECTIVE_BAND = 8, 0.5
VALUES_SURVEYED, FEWEST_ROWS_FOR_FILL = 8_000_000, 24
"""Fill surrounds a scene in straight lines, so a few rows of a large one give its share."""
OUTSIDE = 255
"""What DLR's quality layers hold around the scene."""


@dataclass(frozen=True, eq=False)
class CodedDefects:
    """A product's error codes as a cube that is true where a value cannot be used."""

    codes: Cube
    harmless: Collection[int]
    dtype = np.dtype(bool)

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.codes.shape

    def read(self, rows: slice, cols: slice, bands: Integers) -> NDArray[Any]:
        codes = self.codes.read(rows, cols, bands)
        return np.logical_and.reduce([codes != code for code in self.harmless])


def with_masks_from(scene: Scene, read: Callable[[], ProductMasks], *files: Path) -> Scene:
    """Give a scene the masks that `read` takes from `files`.

    If they cannot be read, the scene still opens with the reason, so that the analyst can switch them off.
    """
    scene = replace(scene, source=replace(scene.source, files=(*scene.source.files, *files)))
    try:
        masks = read()
        _check_sizes(masks, scene)
        masks = replace(masks, defective_bands=_defective_bands(scene, masks))
    except (InputError, OSError) as error:
        # What follows a colon is a library's own message, which tells an analyst nothing more.
        masks = ProductMasks({}, problem=str(error).partition(": ")[0].rstrip(".") + ".")
        return scene.with_notice(masks.notice(applied=True), product_masks=masks)
    if scene.valid is not None:
        masks = replace(masks, layers={name: layer & scene.valid for name, layer in masks.layers.items()})
    scene = scene.with_product_masks(replace(masks, imaged_share=_imaged_share(scene, masks)))
    if bands := masks.defective_bands:
        return scene.with_notice(note(f"The product flags most of {describe_bands(bands)} as defective."))
    return scene


def first_band(raster: Scene) -> NDArray[Any]:
    """Read the first band of a raster as it is stored, without scaling or no-data."""
    return raster.cube.read(ALL, ALL, np.array([0]))[:, :, 0]


def is_flagged(layer: NDArray[Any]) -> Mask:
    """Where one of DLR's quality layers is set, inside the scene."""
    return (layer > 0) & (layer < OUTSIDE)


def _check_sizes(masks: ProductMasks, scene: Scene) -> None:
    sizes = [(layer.shape, scene.cube.shape[:2]) for layer in masks.layers.values()]
    for theirs, ours in [*sizes, *([(masks.defects.shape, scene.cube.shape)] if masks.defects else [])]:
        if theirs != ours:
            raise InputError(f"They are {' × '.join(map(str, theirs))}, and the cube is {' × '.join(map(str, ours))}.")


def _imaged_share(scene: Scene, masks: ProductMasks) -> float:
    """The share of pixels that are not fill: as the product says, or else those that have values or a flag.

    Some products blank their cloud, and that is not fill.
    """
    if masks.imaged_share < 1 or masks.kept is None or masks.kept.all():
        return masks.imaged_share
    if scene.valid is not None and not scene.valid.all():
        return float(scene.valid.mean())
    step = -(-scene.rows // max(VALUES_SURVEYED // (scene.cols * scene.bands), FEWEST_ROWS_FOR_FILL))
    rows = slice(step // 2, None, step)
    stored = scene.cube.read(rows, ALL, np.arange(scene.bands))
    has_values = (np.isfinite(stored) & (stored != 0) & (stored != scene.no_data)).any(axis=2)
    return float(np.mean(has_values | ~masks.kept[rows]))


def _defective_bands(scene: Scene, masks: ProductMasks) -> frozenset[int]:
    """Find the bands that are mostly defective. Left in, one would leave a gap in nearly every pixel."""
    if masks.defects is None:
        return frozenset()
    rows = slice(None, None, scene.rows // ROWS_SURVEYED + 1)
    flagged = masks.defects.read(rows, ALL, np.arange(scene.bands)).reshape(-1, scene.bands) != 0
    flagged = flagged[~flagged.all(axis=1)]
    return frozenset(np.flatnonzero(flagged.sum(axis=0) > DEFECTIVE_BAND * len(flagged)).tolist())
