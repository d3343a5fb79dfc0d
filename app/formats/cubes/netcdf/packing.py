"""How a netCDF variable's stored numbers become values."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.formats.cubes.netcdf.variables import Variable
from app.model.scene import Scaling

DEFAULT_FILLS = {"i2": -32767, "u2": 65535, "i4": -2147483647, "u4": 4294967295}
DEFAULT_FLOAT_FILL = 9.969209968386869e36


def scaling_of(variable: Variable, bands: int) -> Scaling | None:
    """CF's, or else one that was carried over from a GeoTIFF or an ENVI header."""
    factor = variable.listed("reflectance_scale_factor", 1)
    for gain, offset, description in (
        (variable.number("scale_factor") or 1, variable.number("add_offset"), "its scale_factor and add_offset"),
        (variable.listed("scales", bands), variable.listed("offsets", bands), "its scales and offsets"),
        (1 / factor if factor is not None and factor.all() else None, None, "its reflectance_scale_factor"),
    ):
        gains, offsets = (
            np.ones(bands) * (1 if gain is None else gain),
            np.ones(bands) * (0 if offset is None else offset),
        )
        if (gains != 1).any() or offsets.any():
            return Scaling(gains, offsets, description)
    return None


def fill_of(variable: Variable, dtype: np.dtype[Any]) -> float | None:
    """A netCDF variable that states none has its type's default."""
    fill = variable.number("_FillValue")
    fill = variable.number("missing_value") if fill is None or np.isnan(fill) else fill
    if fill is None and any(variable.dimensions):
        fill = DEFAULT_FILLS.get(variable.data.dtype.str[1:])
    return fill + 2 ** (8 * dtype.itemsize) if fill is not None and fill < 0 and dtype.kind == "u" else fill


def valid_only(stored: NDArray[Any], variable: Variable) -> NDArray[Any]:
    """With the fill in place of whatever lies outside the stated range."""
    low, high = _valid_range(variable, stored.dtype)
    if stored.dtype.kind == "f":
        invalid = (stored < low) | (stored > high) | (stored == stored.dtype.type(DEFAULT_FLOAT_FILL))
        return np.where(invalid, np.nan, stored).astype(stored.dtype) if invalid.any() else stored
    fill = fill_of(variable, stored.dtype)
    if fill is None or (low, high) == (-np.inf, np.inf):
        return stored
    return np.where((stored < low) | (stored > high), fill, stored).astype(stored.dtype)


def _valid_range(variable: Variable, dtype: np.dtype[Any]) -> tuple[float, float]:
    """CF has it in the stored type. Writers that give another mean unpacked values, and it is then passed over."""
    stated = {key: np.ravel(variable.attributes.get(key, ())) for key in ("valid_range", "valid_min", "valid_max")}
    kinds = "iuf" if dtype.kind == "f" else "iu"
    limits = {key: each.astype(float) for key, each in stated.items() if each.size and each.dtype.kind in kinds}
    low = limits.get("valid_range", limits.get("valid_min", np.array([-np.inf])))[0]
    high = limits.get("valid_range", limits.get("valid_max", np.array([np.inf])))[-1]
    return (float(low), float(high)) if low < high else (-np.inf, np.inf)
