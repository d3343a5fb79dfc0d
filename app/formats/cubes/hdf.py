"""What the readers of HDF5 files share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from algorithms.arrays import Floats, Integers
from algorithms.errors import InputError
from app.formats.cubes.hdf_pointers import check_hdf
from app.formats.pointers import check_link
from app.formats.text_decoding import decode

SIGNATURE = b"\x89HDF\r\n\x1a\n"
CHUNK_CACHE = 256 * 2**20
BANDS_READ_SINGLY = 8


class HdfCube:
    def __init__(self, dataset: Any, axes: tuple[int, int, int] = (0, 1, 2)) -> None:
        """`axes` says which of rows, columns and bands each axis of the dataset is."""
        if dataset.ndim != 3 or dataset.dtype.kind not in "iuf" or not dataset.size:
            raise ValueError(f"{dataset.name} is not a cube of numbers")
        self._dataset, self._axes = dataset, axes
        rows, cols, bands = (dataset.shape[axes.index(axis)] for axis in range(3))
        self.shape: tuple[int, int, int] = (rows, cols, bands)
        self.dtype: np.dtype[Any] = dataset.dtype

    def read(self, rows: slice, cols: slice, bands: Integers) -> NDArray[Any]:
        if 1 < len(bands) <= BANDS_READ_SINGLY:
            return np.concatenate([self.read(rows, cols, bands[at : at + 1]) for at in range(len(bands))], axis=2)
        first = int(bands.min())
        window = (rows, cols, slice(first, int(bands.max()) + 1))
        try:
            values = self._dataset[tuple(window[axis] for axis in self._axes)]
        except OSError as error:
            raise InputError(f"{Path(self._dataset.file.filename).name} is damaged: {error}") from None
        return values.transpose(np.argsort(self._axes))[:, :, bands - first]


def is_hdf(path: Path) -> bool:
    """MATLAB puts 512 bytes of its own before the signature."""
    with path.open("rb") as file:
        start = file.read(520)
    return SIGNATURE in (start[:8], start[512:])


@contextmanager
def opened_hdf(path: Path) -> Iterator[Any]:
    """The file stays open afterwards, for as long as one of its datasets is held."""
    import h5py

    from app.formats.cubes.hdf_storage import GroupWithStorage

    try:
        check_link(path)
        has_relative_storage = check_hdf(path)
        file = h5py.File(path, "r", rdcc_nbytes=CHUNK_CACHE, rdcc_nslots=100_003)
        yield GroupWithStorage(file["/"].id) if has_relative_storage else file
    except InputError:
        raise
    except KeyError as error:
        raise InputError(f"{path.name} lacks a part that its kind of product has: {error}.") from None
    except (OSError, ValueError, TypeError, IndexError, RuntimeError, AttributeError, OverflowError) as error:
        raise InputError(f"{path.name} is damaged or truncated, or is not laid out as expected: {error}.") from None


def text_of(value: Any) -> str:
    first = np.ravel(value[()] if hasattr(value, "attrs") else value)[0]
    return decode(first).strip() if isinstance(first, bytes) else str(first)


def numbers_of(value: Any, count: int | None = None) -> Floats:
    numbers = np.ravel(value[()] if hasattr(value, "attrs") else value).astype(np.float64)
    if count is not None and len(numbers) != count:
        raise ValueError(f"a list has {len(numbers)} entries where {count} are needed")
    return numbers


def optional_numbers(holder: Any, name: str, count: int | None = None) -> Floats | None:
    return numbers_of(holder[name], count) if name in holder else None


def optional_number(holder: Any, name: str, otherwise: float | None = None) -> float | None:
    return float(numbers_of(holder[name])[0]) if name in holder else otherwise


def bad_where(flags: NDArray[Any] | None) -> frozenset[int]:
    return frozenset() if flags is None else frozenset(np.flatnonzero(flags == 0).tolist())
