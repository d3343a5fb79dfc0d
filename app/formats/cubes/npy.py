"""Reads NumPy arrays."""

from pathlib import Path
from tokenize import TokenError

import numpy as np

from algorithms.errors import InputError
from app.formats.cubes.axis_order import in_order
from app.formats.cubes.choices import Choice
from app.model.cube import ArrayCube
from app.model.mapped_files import guarded
from app.model.scene import Scene, Source


def read_npy(path: Path, choice: Choice) -> Scene:
    try:
        values = guarded(np.lib.format.open_memmap(path, mode="r"))
    except (ValueError, SyntaxError, TokenError, OverflowError) as error:
        raise InputError(f"{path.name} is truncated, or is not a NumPy array of numbers ({error}).") from None
    # A batch of one, as PyTorch holds a cube.
    array = values[0] if values.ndim == 4 and len(values) == 1 else values
    if array.dtype.kind not in "biuf" or array.ndim not in (2, 3) or array.size == 0:
        raise InputError(
            f"{path.name} holds {values.dtype} values in the shape {values.shape}. "
            "A cube is real numbers in the shape (rows, columns, bands)."
        )
    cube, notices = in_order(ArrayCube(np.atleast_3d(array)), choice.axes if array.ndim == 3 else None)
    return Scene(path.name, cube, Source(str(path), files=(path,), axes=choice.axes), notices=notices)
