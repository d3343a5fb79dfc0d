"""Tells the codes outside a netCDF variable's valid range from measurements that stray a little beyond it.

Water's reflectance dips below 0, and that of snow or glint passes 1, in files whose range says 0 to 1.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from algorithms.arrays import Floats, Integers, Mask
from app.formats.cubes.netcdf.packing import as_stored
from app.formats.cubes.netcdf.variables import Variable
from app.model.cube import Cube
from app.model.notice import Notice, note
from app.model.scene import ALL

MARGIN = 0.5
"""How far beyond the range a measurement may lie, as a share of its width. Codes such as −1, 2 and 20,000 lie a whole
width out, and noise and bright ground a few tenths."""
USUAL_CODES = (-9999, -999, 9999)
CODES_AT_TYPE_END = 16
"""Products number their codes from an integer type's ends, which a wide range comes close to."""
DEFAULT_FLOAT_FILL = 9.969209968386869e36
ROWS_SURVEYED, VALUES_SURVEYED = 8, 1_000_000
FEWEST_BANDS_FOR_FILL, MOST_CODES_FOUND = 3, 4
"""A value outside the range that fills whole pixels is a code too, however near it lies."""


@dataclass(frozen=True, eq=False)
class ScreenedCube:
    """A cube with no-data in place of its codes: what lies outside `limits`, and `codes` themselves."""

    stored: Cube
    limits: tuple[float, float]
    codes: tuple[float, ...]
    fill: float
    """What a code becomes. If that is NaN, whole numbers become floats."""

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.stored.shape

    @property
    def dtype(self) -> np.dtype[Any]:
        own = self.stored.dtype
        return np.result_type(own, np.float32) if np.isnan(self.fill) and own.kind != "f" else own

    def is_code(self, values: NDArray[Any]) -> Mask:
        with np.errstate(over="ignore"):
            found = (values < self.limits[0]) | (values > self.limits[1])
            for code in self.codes:
                found |= values == code
        return found

    def read(self, rows: slice, cols: slice, bands: Integers) -> NDArray[Any]:
        values = self.stored.read(rows, cols, bands)
        found = self.is_code(values)
        return (np.where(found, self.fill, values) if found.any() else values).astype(self.dtype, copy=False)


def without_codes(cube: Cube, variable: Variable, fill: float | None) -> tuple[Cube, tuple[Notice, ...]]:
    """Blank the codes in a variable's cube, and say what was found outside its valid range."""
    is_float = cube.dtype.kind == "f"
    blank = np.nan if is_float or not fill else fill  # a fill of 0 would count only where it fills a pixel
    others = {as_stored(each, cube.dtype) for each in variable.packing.fills} - {fill}
    codes = (*others, *[DEFAULT_FLOAT_FILL] * is_float)
    stated = stated_range(variable)
    pixels = _survey(cube) if stated else np.empty((0, 1))
    values = pixels[np.isfinite(pixels) & (pixels != fill)]
    if not stated or (valid := _as_meant(stated, variable, cube.dtype, np.unique(values))) is None:
        return (ScreenedCube(cube, (-np.inf, np.inf), codes, blank) if codes else cube), ()
    low, high = valid
    flat = pixels[(pixels == pixels[:, :1]).all(axis=1) & (cube.shape[2] >= FEWEST_BANDS_FOR_FILL), 0]
    suspects = {*USUAL_CODES, *_commonest(flat[(flat < low) | (flat > high)])} - {fill}
    codes = (*codes, *(each for each in suspects if not low <= each <= high))
    screened = ScreenedCube(cube, _widened(valid, values, cube.dtype), codes, blank)
    is_code = screened.is_code(values)
    strays = values[~is_code & ((values < low) | (values > high))]
    what = f"the valid range of '{variable.name}' ({stated[0]:g} to {stated[1]:g})"
    listed = ", ".join(f"{each:g}" for each in _commonest(values[is_code]))
    notices = [note(f"Values a little outside {what} are kept, as dark or bright ground gives them.")] * bool(
        len(strays)
    )
    if listed or pixels.size < np.prod(cube.shape):
        notices.append(note(f"Codes outside {what} are taken as no-data{f': {listed}' * bool(listed)}."))
    return screened, tuple(notices)


def stated_range(variable: Variable) -> tuple[float, float] | None:
    """The range that `valid_range`, `valid_min` and `valid_max` give. An end that is not stated is infinite."""
    both, lowest, highest = (
        variable.listed("valid_range", 2),
        *(variable.listed(f"valid_{end}", 1) for end in ("min", "max")),
    )
    if both is not None:
        return float(both[0]), float(both[1])
    if lowest is None and highest is None:
        return None
    return -np.inf if lowest is None else float(lowest[0]), np.inf if highest is None else float(highest[0])


def _commonest(values: NDArray[Any]) -> list[float]:
    distinct, counts = np.unique(values, return_counts=True)
    return [float(each) for each in distinct[np.argsort(-counts)[:MOST_CODES_FOUND]]]


def _survey(cube: Cube) -> NDArray[Any]:
    """Some pixels, one a row. The first and last rows are among them, since fill lies at the edges."""
    rows, cols, bands = cube.shape
    if rows * cols * bands <= VALUES_SURVEYED:
        return cube.read(ALL, ALL, np.arange(bands)).reshape(-1, bands)
    across = slice(None, None, ROWS_SURVEYED * cols * bands // VALUES_SURVEYED + 1)
    some = np.linspace(0, rows - 1, ROWS_SURVEYED).astype(int).tolist()
    return np.concatenate([cube.read(slice(row, row + 1), across, np.arange(bands))[0] for row in some])


def _as_meant(
    stated: tuple[float, float], variable: Variable, dtype: np.dtype[Any], distinct: NDArray[Any]
) -> tuple[float, float] | None:
    """The range in stored units, or None if it does not describe the `distinct` stored values.

    CF states it in stored units, but many writers give unpacked values.
    """
    gain, offset, _ = variable.packing
    unpacked = sorted((end - offset) / gain for end in stated)
    for low, high in ((stated[0], stated[1] if stated[0] < stated[1] else as_stored(stated[1], dtype)), unpacked):
        if low < high:
            lowest, highest = _widened((low, high), distinct, dtype)
            if 2 * np.count_nonzero((distinct >= lowest) & (distinct <= highest)) >= len(distinct):
                return low, high
    return None


def _widened(valid: tuple[float, float], values: Floats, dtype: np.dtype[Any]) -> tuple[float, float]:
    """The limits of measurements. A range with one end is taken to reach twice as far as its `values` do."""
    low, high = valid
    if not np.isfinite(width := high - low):
        inside = values[(values >= low) & (values <= high)].astype(np.float64)
        width = 2 * float(np.percentile(np.abs(inside - (low if np.isfinite(low) else high)), 90)) if len(inside) else 0
    lowest, highest = low - MARGIN * width, high + MARGIN * width
    if dtype.kind == "f":
        return lowest, highest
    ends = np.iinfo(dtype)
    bottom = ends.min + CODES_AT_TYPE_END * (dtype.kind == "i")
    return max(lowest, min(low, bottom)), min(highest, max(high, ends.max - CODES_AT_TYPE_END))
