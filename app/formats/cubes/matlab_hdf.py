"""The variables of a MATLAB 7.3 file, which is HDF5 with every array's axes reversed."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.formats.cubes.hdf import HdfCube, opened_hdf, text_of
from app.model.cache import allocate
from app.model.cube import Cube
from app.model.mapped_files import guarded

VALUES_PER_READ = 8_000_000


def read_hdf_variables(path: Path) -> tuple[dict[str, NDArray[Any]], dict[str, Cube]]:
    """Its matrices, and apart from them its 3-D arrays, which stay in the file."""
    matrices: dict[str, NDArray[Any]] = {}
    cubes: dict[str, Cube] = {}

    def take(name: str, item: Any) -> None:
        is_numbers = getattr(item, "ndim", 0) in (2, 3) and item.dtype.kind in "biuf" and item.size
        if is_numbers and not name.startswith("#") and text_of(item.attrs.get("MATLAB_class", "")) != "char":
            if item.ndim == 3:
                cubes[name.replace("/", ".")] = HdfCube(item, (2, 1, 0))
            else:
                matrices[name.replace("/", ".")] = _matrix(item, path).T

    with opened_hdf(path) as file:
        file.visititems(take)
    return matrices, cubes


def _matrix(dataset: Any, path: Path) -> NDArray[Any]:
    """Mapped where it is stored plainly. A compressed one is unpacked, to a temporary file if it is large."""
    if dataset.size > VALUES_PER_READ and (offset := dataset.id.get_offset()) is not None:
        return guarded(np.memmap(path, dataset.dtype, "r", offset, dataset.shape))
    values, step = allocate(dataset.shape, dataset.dtype), max(VALUES_PER_READ // dataset.shape[1], 1)
    for start in range(0, len(values), step):
        values[start : start + step] = dataset[start : start + step]
    return values
