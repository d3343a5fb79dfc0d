"""Quality layers that give each kind of flaw some bits of a number, as Landsat's and HLS's do."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from algorithms.arrays import Mask
from algorithms.errors import InputError
from app.formats.cubes.geotiff_and_gdal import read_with_gdal
from app.formats.cubes.sensors.quality import first_band, with_masks_from
from app.model.preparation import ProductMasks
from app.model.scene import Scene

Bits = tuple[int, ...]
"""Counted from the lowest. A pixel is flagged where all of them are set."""


def with_bit_flags(scene: Scene, layer: Path, flaws: Mapping[str, Bits], fill: Bits) -> Scene:
    """Mask what a layer flags. Its fill is no-data, also with the masks off: along the edge some bands have values."""

    @cache
    def flags() -> NDArray[np.uint16]:
        with np.errstate(invalid="ignore"):
            return first_band(read_with_gdal(layer)).astype(np.uint16)

    def flagged(bits: Bits) -> Mask:
        pattern = sum(1 << bit for bit in bits)
        return np.asarray(flags() & pattern == pattern)

    with suppress(InputError, OSError):  # `with_masks_from` reports it
        if flags().shape == scene.cube.shape[:2]:
            scene = replace(scene, valid=~flagged(fill))
    return with_masks_from(scene, lambda: ProductMasks({name: flagged(bits) for name, bits in flaws.items()}), layer)
