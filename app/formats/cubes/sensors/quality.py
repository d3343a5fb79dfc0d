"""Puts a product's own quality layers on its scene."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from algorithms.errors import InputError
from app.model.bands import describe_bands
from app.model.notice import doubt, note
from app.model.preparation import ProductMasks
from app.model.scene import ALL, Scene

ROWS_SURVEYED, DEFECTIVE_BAND = 8, 0.5


def with_masks_from(scene: Scene, read: Callable[[], ProductMasks], *files: Path) -> Scene:
    """Layers that cannot be used are no reason to refuse the cube."""
    try:
        masks = read()
        sizes = [(layer.shape, scene.cube.shape[:2]) for layer in masks.layers.values()]
        for theirs, ours in [*sizes, *([(masks.defects.shape, scene.cube.shape)] if masks.defects else [])]:
            if theirs != ours:
                raise InputError(
                    "They are {}, and the cube is {}.".format(*(" × ".join(map(str, each)) for each in (theirs, ours)))
                )
        masks = replace(masks, defective_bands=_defective_bands(scene, masks))
    except InputError as error:
        return scene.with_notice(doubt(f"The product's masks of cloud and defects could not be applied. {error}"))
    scene = replace(scene, source=replace(scene.source, files=(*scene.source.files, *files))).with_product_masks(masks)
    if bands := masks.defective_bands:
        return scene.with_notice(note(f"The product flags most of {describe_bands(bands)} as defective."))
    return scene


def first_band(raster: Scene) -> NDArray[Any]:
    """As it is stored."""
    return raster.cube.read(ALL, ALL, np.array([0]))[:, :, 0]


def _defective_bands(scene: Scene, masks: ProductMasks) -> frozenset[int]:
    """Left in, one such band would leave a gap in nearly every pixel."""
    if masks.defects is None:
        return frozenset()
    rows = slice(None, None, scene.rows // ROWS_SURVEYED + 1)
    flagged = masks.defects.read(rows, ALL, np.arange(scene.bands)).reshape(-1, scene.bands) != 0
    flagged = flagged[~flagged.all(axis=1)]
    return frozenset(np.flatnonzero(flagged.sum(axis=0) > DEFECTIVE_BAND * len(flagged)).tolist())
