"""The variables of a netCDF or HDF5 file, in one form."""

import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from math import prod
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from app.formats.cubes.hdf import is_hdf, numbers_of, opened_hdf, text_of
from app.model.mapped_files import guarded


class Packing(NamedTuple):
    """A value is the stored number × `gain` + `offset`, unless that number is one of `fills`."""

    gain: float
    offset: float
    fills: tuple[float, ...]


class View:
    """Some datasets in another shape, which are read only when asked. It stands in for a dataset."""

    shape: tuple[int, ...]
    dtype: np.dtype[Any]

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def size(self) -> int:
        return prod(self.shape)


@dataclass(frozen=True, eq=False)
class Variable:
    path: str
    dimensions: tuple[str, ...]
    """Empty names where the file gives none."""
    attributes: Mapping[str, Any]
    data: Any

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]

    @property
    def group(self) -> str:
        return self.path.rpartition("/")[0]

    @property
    def long_axes(self) -> list[int]:
        return [axis for axis, size in enumerate(self.data.shape) if size > 1]

    @property
    def values(self) -> Floats:
        """All of its values, flat and unpacked, with NaN for its fill."""
        return np.ravel(self.decoded(self.data[...]).values).astype(np.float64)

    def decoded(self, stored: Any, *, as_times: bool = False) -> Any:
        """Have xarray unpack some of its stored values by the CF conventions. The answer's `encoding` says how."""
        import xarray

        # Plain HDF5 holds attributes as arrays and bytes, where xarray wants numbers and text.
        attributes: dict[str, Any] = {
            key: self.text(key) for key in ("_Unsigned", "units", "calendar") if self.text(key)
        }
        attributes |= {key: number for key in ("scale_factor", "add_offset") if (number := self.number(key))}
        stored = np.asarray(stored)
        for key in ("_FillValue", "missing_value"):
            if (given := np.ravel(self.attributes.get(key, ()))).size:
                attributes[key] = given.astype(float if given.dtype.kind in "SUO" else given.dtype).squeeze()[()]
        if "_FillValue" not in attributes and (fill := self.listed("nodata", 1)) is not None:
            attributes["_FillValue"] = fill[0]  # as Open Data Cube writes it
        packed = xarray.Dataset({"it": ([f"axis_{at}" for at in range(stored.ndim)], stored, attributes)})
        with warnings.catch_warnings(action="ignore"):
            return xarray.decode_cf(packed, decode_times=as_times, decode_timedelta=False)["it"]

    @cached_property
    def packing(self) -> Packing:
        """How xarray would unpack it. A cube keeps its stored values, so that its scale can be shown and changed."""
        encoding = self.decoded(np.zeros(0, self.data.dtype)).encoding
        fills = (float(each) for key in ("_FillValue", "missing_value") for each in np.ravel(encoding.get(key, ())))
        gain, offset = encoding.get("scale_factor", 1.0), encoding.get("add_offset", 0.0)
        return Packing(gain, offset, tuple(each for each in fills if not np.isnan(each)))

    @property
    def texts(self) -> list[str]:
        """Its values as words, if it is a list of names or dates."""
        if self.data.dtype.kind not in "SOU" or self.data.ndim not in (1, 2):
            return []
        # netCDF-3 holds a word as a row of single letters.
        return [text_of(b"".join(each) if self.data.ndim > 1 else each) for each in self.data[...]]

    def text(self, *keys: str) -> str:
        return " ".join(text_of(self.attributes[key]) for key in keys if np.size(self.attributes.get(key, ())))

    def listed(self, key: str, count: int) -> Floats | None:
        """An attribute of `count` numbers, which may be written out as text."""
        value = np.ravel(self.attributes.get(key, ()))
        numbers = (
            value if value.dtype.kind in "iuf" else re.findall(r"-?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?", self.text(key))
        )
        return np.array(numbers, np.float64) if len(numbers) == count else None

    def number(self, key: str) -> float | None:
        return float(numbers_of(self.attributes[key])[0]) if np.size(self.attributes.get(key, ())) else None


class _Reversed(View):
    """A dataset with one axis in the opposite order. HDF5 itself takes no backward step."""

    def __init__(self, whole: Any, axis: int) -> None:
        self.whole, self.axis, self.shape, self.dtype = whole, axis, whole.shape, whole.dtype

    def __getitem__(self, window: Any) -> Any:
        window = [slice(None)] * self.ndim if window is ... else list(window)
        wanted = range(self.shape[self.axis])[::-1][window[self.axis]][::-1]
        window[self.axis] = slice(wanted.start, wanted.stop, wanted.step) if wanted else slice(0, 0)
        return np.flip(self.whole[tuple(window)], self.axis)


def reversed_along(variable: Variable, dimension: str) -> Variable:
    """Give a variable with one dimension reversed. One that lacks it stays as it is."""
    if dimension not in variable.dimensions:
        return variable
    return replace(variable, data=_Reversed(variable.data, variable.dimensions.index(dimension)))


@contextmanager
def opened_variables(path: Path) -> Iterator[tuple[list[Variable], Variable]]:
    """Its variables, and the root with its attributes. They stay readable afterwards."""
    if is_hdf(path):
        with opened_hdf(path) as file:
            yield _in_hdf(file), Variable("", (), _attributes(file), np.empty(()))
        return
    from scipy.io import netcdf_file

    try:
        with path.open("rb") as stream:
            if stream.read(4) == b"CDF\x05":
                raise InputError(f"{path.name} is netCDF of the 64-bit data kind (CDF-5). Save it as netCDF-4.")
        file = netcdf_file(path, mmap=True)
        found = [
            Variable(name, each.dimensions, each._attributes, guarded(each.data))
            for name, each in file.variables.items()
        ]
        root = Variable("", (), file._attributes, np.empty(()))
        # The arrays keep the map alive, and SciPy would warn of that when it closes the file.
        file.fp.close()
        yield found, root
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, IndexError, OverflowError, AttributeError, MemoryError) as error:
        raise InputError(f"{path.name} is damaged or truncated: {error}.") from None


def _in_hdf(file: Any) -> list[Variable]:
    found = []
    for path, item in _datasets_in(file, "", {file.id}):
        attributes = _attributes(item)
        variable = Variable(path, (), attributes, item)
        if not variable.text("NAME").startswith("This is a netCDF dimension but not"):
            is_scale = variable.text("CLASS") == "DIMENSION_SCALE" and item.ndim == 1
            names = (variable.name,) if is_scale else tuple(_name_of(each) for each in item.dims)
            found.append(Variable(path, names, attributes, item))
    return found


def _datasets_in(group: Any, prefix: str, seen: set[Any]) -> Iterator[tuple[str, Any]]:
    """Yield each dataset once, with its path. Unlike h5py's own walk, this follows links into other files."""
    import h5py

    for name in sorted(group, key=str):
        item = None if isinstance(h5py.Group.get(group, name, getlink=True), h5py.SoftLink) else group.get(name)
        if item is None or item.id in seen:
            continue
        seen.add(item.id)
        if isinstance(item, h5py.Group):
            yield from _datasets_in(item, f"{prefix}{name}/", seen)
        elif getattr(item, "shape", None) is not None:
            yield f"{prefix}{name}", item


def _name_of(dimension: Any) -> str:
    return str(dimension[0].name.rpartition("/")[2] if len(dimension) else dimension.label)


def _attributes(item: Any) -> dict[str, Any]:
    values = ((key, item.attrs[key]) for key in item.attrs if not key.endswith("_LIST"))
    return {key: value for key, value in values if getattr(value, "shape", ()) is not None}
