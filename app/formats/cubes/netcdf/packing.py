"""Gives a scene the scale and the no-data value of a netCDF variable."""

from typing import Any

import numpy as np

from app.formats.cubes.netcdf.variables import Variable
from app.model.scene import Scaling

DEFAULT_FILLS = {"i2": -32767, "u2": 65535, "i4": -2147483647, "u4": 4294967295}


def scaling_of(variable: Variable, bands: int) -> Scaling | None:
    """CF's, or else one that was carried over from a GeoTIFF or an ENVI header."""
    factor = variable.listed("reflectance_scale_factor", 1)
    for gain, offset, description in (
        (variable.packing.gain, variable.packing.offset, "its scale factor and offset"),
        (variable.listed("scales", bands), variable.listed("offsets", bands), "its scales and offsets"),
        (1 / factor if factor is not None and factor.all() else None, None, "its reflectance scale factor"),
    ):
        scaling = Scaling(
            np.ones(bands) * (1 if gain is None else gain),
            np.ones(bands) * (0 if offset is None else offset),
            description,
        )
        if scaling.changes_values:
            return scaling
    return None


def fill_of(variable: Variable, dtype: np.dtype[Any]) -> float | None:
    """A netCDF variable that states none has its type's default."""
    default = DEFAULT_FILLS.get(variable.data.dtype.str[1:]) if any(variable.dimensions) else None
    fill = next(iter(variable.packing.fills), default)
    return None if fill is None else as_stored(fill, dtype)


def as_stored(number: float, dtype: np.dtype[Any]) -> float:
    """An attribute's number as the values have it. A variable that is marked `_Unsigned` has signed attributes."""
    return number + 2.0 ** (8 * dtype.itemsize) if -np.inf < number < 0 and dtype.kind == "u" else number
