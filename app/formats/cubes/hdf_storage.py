"""Reads HDF5's external storage from beside its file. The library itself would look in the working directory."""

from pathlib import Path
from typing import Any

import h5py
import numpy as np

from app.formats.cubes.hdf_pointers import storage_file
from app.formats.pointers import refusal
from app.model.cache import allocate
from app.model.mapped_files import guarded


class GroupWithStorage(h5py.Group):
    """A group whose datasets, however deep, find their external storage."""

    def __getitem__(self, name: str) -> Any:
        item = super().__getitem__(name)
        if isinstance(item, h5py.Group):
            return GroupWithStorage(item.id)
        if getattr(item, "is_virtual", False):
            raise refusal(Path(item.file.filename), "mixes virtual datasets with external storage. Save a plain copy")
        return _StoredDataset(item) if getattr(item, "external", None) else item

    def get(self, name: str, default: Any = None) -> Any:
        try:
            return self[name]
        except KeyError:
            return default


class _StoredDataset(h5py.Dataset):
    def __init__(self, dataset: Any) -> None:
        super().__init__(dataset.id, readonly=True)
        pieces, left = [], dataset.nbytes
        for name, offset, size in dataset.external:
            if size := min(size, left):
                path = storage_file(name, Path(dataset.file.filename))
                pieces.append(guarded(np.memmap(path, np.uint8, "r", offset, size)))
                left -= size
        raw = pieces[0] if len(pieces) == 1 else allocate((dataset.nbytes,), np.uint8)
        if len(pieces) > 1:
            np.concatenate(pieces, out=raw)
        self._values = raw.view(dataset.dtype).reshape(dataset.shape)

    def __getitem__(self, selection: Any) -> Any:
        return np.array(self._values[selection])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return np.array(self._values, dtype)
