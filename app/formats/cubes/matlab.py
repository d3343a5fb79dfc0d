"""Reads cubes from MATLAB files, laid out as researchers publish them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import permutations
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from algorithms.arrays import Mask
from algorithms.errors import InputError
from app.formats.cubes.axis_order import ORDERS, in_order
from app.formats.cubes.choices import Choice, SeveralCubesError
from app.formats.cubes.hdf import is_hdf
from app.formats.cubes.matlab_hdf import read_hdf_variables
from app.formats.cubes.matlab_tags import check_tags
from app.formats.evidence import Evidence
from app.formats.wavelength_units import Bands, are_band_numbers, mostly_monotonic, to_nanometres
from app.model.cube import ArrayCube, Cube
from app.model.notice import Notice, note
from app.model.scene import ALL, Scene, Source

Variables = dict[str, NDArray[Any]]

_ROWS = re.compile(r"row|line|height|^(h|nl|nr|ny)$")
_COLS = re.compile(r"col|sample|width|^(w|nc|ns|nx)$")
_WAVELENGTHS = re.compile(r"wav|wvl|lambda|^wl|cent")
_NOT_WAVELENGTHS = re.compile(r"fwhm|width|spec|mean|target|tgt|gain")


@dataclass(frozen=True, eq=False)
class _Candidate:
    name: str
    cube: Cube
    notice: str | None = None


def is_matlab(evidence: Evidence) -> bool:
    return evidence.start.startswith(b"MATLAB ") or (evidence.suffix == ".mat" and evidence.path.is_file())


def read_matlab(path: Path, choice: Choice) -> Scene:
    variables, cubes = read_variables(path)
    chosen, notices = _choose(path, variables, cubes, choice.variable)
    if chosen.name in cubes:
        cube, about_axes = in_order(chosen.cube, choice.axes or _order_by_wavelengths(chosen.cube, variables))
        chosen, notices = replace(chosen, cube=cube), [*notices, *about_axes]
    count = chosen.cube.shape[2]
    vectors = {
        name: values.ravel()
        for name, values in variables.items()
        if name != chosen.name and values.size == count == max(values.shape, default=0) and count > 2
    }
    bands = wavelengths_among(vectors)
    return Scene(
        path.name,
        chosen.cube,
        Source(str(path), chosen.name, (path,), axes=choice.axes if chosen.name in cubes else None),
        wavelengths_nm=bands.wavelengths_nm,
        stated_wavelengths=bands.stated,
        bad_bands=_bad_bands(vectors, notices),
        valid=_valid_mask(variables, chosen.cube, notices),
        notices=(*notices, *bands.notices),
    )


def _order_by_wavelengths(cube: Cube, variables: Variables) -> str | None:
    """The order of the axes, if a list of wavelengths fits just one."""
    vectors = {name: each.ravel() for name, each in variables.items() if each.size == max(each.shape, default=0) > 1}
    counts = {len(each) for name, each in vectors.items() if _WAVELENGTHS.search(_short_name(name))}
    if not counts & set(cube.shape):  # under another name, a list that fits the rows or columns may be their positions
        counts = {len(each) for name, each in vectors.items() if wavelengths_among({name: each}).stated is not None}
        counts &= {cube.shape[2]} if len(counts & set(cube.shape)) == 1 else set()
    fitting = [order for order, size in zip(ORDERS, cube.shape, strict=True) if size in counts]
    return fitting[0] if len(fitting) == 1 else None


def finest_variable(path: Path) -> str | None:
    """The image with most pixels and then fewest bands, be it a cube or a single band."""
    variables, cubes = read_variables(path)
    shapes = {name: cube.shape for name, cube in cubes.items()}
    for name, values in variables.items():
        if found := _as_cube(name, variables):
            shapes[name] = found.cube.shape
        elif values.ndim == 2 and min(values.shape) > 1:
            shapes[name] = (values.shape[0], values.shape[1], 1)
    return max(shapes, key=lambda name: (shapes[name][0] * shapes[name][1], -shapes[name][2]), default=None)


def holds_a_cube(path: Path) -> bool:
    variables, cubes = read_variables(path)
    return bool(cubes) or any(_as_cube(name, variables) for name in variables)


def read_variables(path: Path) -> tuple[Variables, dict[str, Cube]]:
    """The file's numeric arrays, with those of three dimensions apart. A struct's fields are named `struct.field`."""
    if is_hdf(path):
        return read_hdf_variables(path)
    from scipy.io import loadmat

    try:
        check_tags(path)
        contents = loadmat(path)
    except Exception as error:  # scipy raises a dozen kinds for a damaged file
        raise InputError(f"{path.name} is damaged or cut short, or is not a MATLAB file ({error}).") from None
    arrays = {name: values for key, value in contents.items() for name, values in _numeric(key, value)}
    cubes: dict[str, Cube] = {name: ArrayCube(values) for name, values in arrays.items() if values.ndim == 3}
    return {name: values for name, values in arrays.items() if name not in cubes}, cubes


def _numeric(name: str, value: Any) -> Iterator[tuple[str, NDArray[Any]]]:
    if not isinstance(value, np.ndarray) or value.size == 0:
        return
    if value.dtype.kind in "biuf":
        yield name, value
    elif value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _numeric(f"{name}.{field}", value[field].item())


def _choose(
    path: Path, variables: Variables, cubes: dict[str, Cube], wanted: str | None
) -> tuple[_Candidate, list[Notice]]:
    shapes = {name: tuple(each.shape) for name, each in cubes.items()} | {
        name: each.shape for name, each in variables.items()
    }
    if wanted is not None and wanted not in shapes:
        raise InputError(f"{path.name} has no numeric variable '{wanted}'. It has {_listing(shapes)}.")
    names = list(shapes) if wanted is None else [wanted]
    candidates = [
        found
        for name in names
        if (found := _Candidate(name, cubes[name]) if name in cubes else _as_cube(name, variables))
    ]
    if not candidates and wanted is not None and variables[wanted].ndim == 2:
        candidates = [_Candidate(wanted, ArrayCube(variables[wanted][:, :, None]))]
    if not candidates:
        raise InputError(
            f"{path.name} holds no cube: neither a 3-D array, nor a matrix of bands × pixels with its row and "
            f"column counts (such as nRow and nCol). It has {_listing(shapes)}."
        )
    most = max(candidate.cube.shape[2] for candidate in candidates)
    best = [candidate for candidate in candidates if candidate.cube.shape[2] == most]
    if len(best) > 1:
        raise SeveralCubesError(path.name, [candidate.name for candidate in best])
    notices = [note(best[0].notice)] if best[0].notice else []
    if others := [candidate.name for candidate in candidates if candidate is not best[0]]:
        notices.append(
            note(f"Opened '{best[0].name}', which has the most bands. The file also has {', '.join(others)}.")
        )
    return best[0], notices


def _listing(shapes: dict[str, tuple[int, ...]]) -> str:
    described = [f"{name} ({' × '.join(map(str, shape))})" for name, shape in shapes.items()]
    return ", ".join(described[:12]) or "no numeric variables"


def _short_name(name: str) -> str:
    return name.rpartition(".")[2].lower()


def _as_cube(name: str, variables: Variables) -> _Candidate | None:
    values = variables[name]
    if values.ndim != 2 or min(values.shape) < 2:
        return None
    for rows, cols, notice in _grids(variables):
        for matrix in (values.T, values):
            if len(matrix) == rows * cols:
                return _Candidate(name, ArrayCube(matrix.reshape(cols, rows, -1).transpose(1, 0, 2)), notice)
    return None


def _grids(variables: Variables) -> Iterator[tuple[int, int, str | None]]:
    """Row and column counts that the file might mean, the likeliest first."""
    whole = {
        name: [int(number) for number in values.ravel()]
        for name, values in variables.items()
        if values.size <= 3 and (np.isfinite(values) & (values >= 1) & (values == np.floor(values))).all()
    }
    scalars = {name: numbers[0] for name, numbers in list(whole.items())[:50] if len(numbers) == 1}
    pairs = list(permutations(scalars, 2))
    clues = {
        (first, second): bool(_ROWS.search(_short_name(first))) + bool(_COLS.search(_short_name(second)))
        for first, second in pairs
    }
    for first, second in sorted((pair for pair in pairs if clues[pair]), key=lambda pair: -clues[pair]):
        yield scalars[first], scalars[second], None
    for numbers in whole.values():
        if len(numbers) > 1:
            yield numbers[0], numbers[1], None
    for first, second in pairs:
        if min(scalars[first], scalars[second]) > 1:
            yield (
                scalars[first],
                scalars[second],
                f"'{first}' is taken as the rows and '{second}' as the columns.",
            )


def wavelengths_among(vectors: Variables) -> Bands:
    def could_be(name: str) -> bool:
        values = vectors[name].astype(np.float64)
        if not mostly_monotonic(values) or are_band_numbers(values) or values.min() <= 0:
            return False
        if _WAVELENGTHS.search(_short_name(name)):
            return True
        # An unnamed vector might be a rising spectrum, but that does not rise in even steps.
        steps = np.diff(values)
        even = np.mean(np.abs(steps / np.median(steps) - 1) < 0.6) > 0.5
        return bool(values[-1] > values[0] >= 0.2 and even and not _NOT_WAVELENGTHS.search(_short_name(name)))

    names = sorted(filter(could_be, vectors), key=lambda name: not _WAVELENGTHS.search(_short_name(name)))
    return to_nanometres(vectors[names[0]], names[0]) if names else Bands()


def _is_flags(values: NDArray[Any]) -> bool:
    return bool(np.isin(values, (0, 1)).all() and values.any() and not values.all())


def _bad_bands(vectors: Variables, notices: list[Notice]) -> frozenset[int]:
    for name, values in vectors.items():
        if _is_flags(values):
            marks_bad = "bad" in _short_name(name) and values.mean() < 0.5
            bad = np.flatnonzero(values == int(marks_bad))
            notices.append(note(f"'{name}' marks {len(bad)} bands as bad."))
            return frozenset(bad.tolist())
    return frozenset()


def _valid_mask(variables: Variables, cube: Cube, notices: list[Notice]) -> Mask | None:
    """A mask is believed only if what it leaves out is fill, since one might as well mark targets."""
    for name, values in variables.items():
        if values.shape == cube.shape[:2] and _is_flags(values) and cube.shape[2] > 1:
            outside = cube.read(ALL, ALL, np.array([cube.shape[2] // 2]))[values == 0]
            if len(outside) > 1 and (outside == outside[0]).all():
                notices.append(note(f"'{name}' marks {len(outside):,} pixels as having no data."))
                return values != 0
    return None
