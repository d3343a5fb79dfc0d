"""The cloud that a netCDF file flags by the CF conventions, as PACE's `l2_flags` does."""

import re

import numpy as np

from algorithms.arrays import Mask
from app.formats.cubes.netcdf.variables import Variable
from app.model.preparation import ProductMasks

MEANINGS = {"cloud": r"cldice|cloud[sy]?", "cirrus": r"cirrus", "cloud shadow": r"cloud_?shadows?"}
"""For each layer, the words of `flag_meanings` that go into it."""


def flagged_cloud(variables: list[Variable], grid: tuple[str, str], shape: tuple[int, int]) -> ProductMasks:
    """Read the cloud, cirrus and cloud shadow of every variable of flags on a grid.

    `grid` names the dimensions of the cube's rows and columns, and `shape` gives their lengths.
    """
    layers: dict[str, Mask] = {}
    for variable in variables:
        axes = [axis for axis, name in enumerate(variable.dimensions) if name in grid]
        is_turned = all(grid) and [variable.dimensions[axis] for axis in axes] == list(grid[::-1])
        sizes = tuple(variable.data.shape[axis] for axis in axes)
        if sizes != (shape[::-1] if is_turned else shape) or variable.data.size != shape[0] * shape[1]:
            continue
        for name, flagged in _layers_of(variable):
            plane = flagged.reshape(sizes)
            layers[name] = (plane.T if is_turned else plane) | layers.get(name, False)
    return ProductMasks(layers)


def _layers_of(variable: Variable) -> list[tuple[str, Mask]]:
    """A flag is set where any of its `flag_masks` bits is, or where those bits equal its `flag_values` entry."""
    words = re.findall(r"[^\s,]+", variable.text("flag_meanings").lower())
    wanted = [
        (name, at) for name, pattern in MEANINGS.items() for at, word in enumerate(words) if re.fullmatch(pattern, word)
    ]
    bits, values = (variable.listed(key, len(words)) for key in ("flag_masks", "flag_values"))
    if bits is None and values is None and variable.name == "l2_flags":
        bits = 2.0 ** np.arange(len(words))  # NASA lists its meanings bit by bit
    if not wanted or (bits is None and values is None):
        return []
    stored = np.asarray(variable.data[...])
    is_known = np.isfinite(variable.decoded(stored).values)
    flags, layers = np.where(is_known, stored, 0).astype(np.int64), []
    for name, at in wanted:
        own = flags if bits is None else flags & np.int64(bits[at])
        layers.append((name, is_known & (own != 0 if values is None else own == values[at])))
    return layers
