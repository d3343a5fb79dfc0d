"""Reads NumPy arrays of (rows, cols, bands)."""

from pathlib import Path
from tokenize import TokenError

import numpy as np

from algorithms.errors import InputError
from app.model.cube import ArrayCube
from app.model.scene import Scene, Source


def read_npy(path: Path) -> Scene:
    try:
        values = np.lib.format.open_memmap(path, mode="r")
    except (ValueError, SyntaxError, TokenError, OverflowError) as error:
        raise InputError(f"{path.name} is truncated, or is not a NumPy array of numbers ({error}).") from None
    if values.dtype.kind not in "biuf" or values.ndim not in (2, 3) or values.size == 0:
        raise InputError(
            f"{path.name} holds {values.dtype} values in the shape {values.shape}. "
            "A cube is real numbers in the shape (rows, columns, bands)."
        )
    return Scene(path.name, ArrayCube(np.atleast_3d(values)), Source(str(path), files=(path,)))
