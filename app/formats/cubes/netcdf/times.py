"""The dates in a netCDF file that has a dimension of time."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any
from warnings import catch_warnings

from algorithms.errors import InputError
from app.formats.cubes.netcdf.variables import Variable, View

_TIME = re.compile(r"(?i)t|n?times?|dates?|days?|years?|months?|(valid|acquisition)_?(time|date)|time_\w+")


def time_dimension(cube: Variable, variables: list[Variable]) -> str | None:
    """Name the dimension of a variable that is time, by its own name or by its coordinate's units."""
    timed = {each.name for each in variables if each.dimensions == (each.name,) and " since " in each.text("units")}
    return next((name for name in cube.dimensions if name in timed or _TIME.fullmatch(name)), None)


def dates_along(cube: Variable, dimension: str, variables: list[Variable]) -> list[str]:
    """Label each time of a variable: by its day, with the hour if days repeat, or else by its number from 1."""
    count = cube.data.shape[cube.dimensions.index(dimension)]
    along = sorted((each for each in variables if each.dimensions == (dimension,)), key=lambda it: it.name != dimension)
    for each in (each for each in along if " since " in each.text("units")):
        # A climate model's calendar, or a time that is out of range, gives no dates.
        with (
            suppress(ValueError, OverflowError, ImportError, TypeError, AttributeError),
            catch_warnings(action="ignore"),
        ):
            times = each.decoded(each.data[...], as_times=True)
            for form in ("%Y-%m-%d", "%Y-%m-%dT%H%M%S"):
                if len(set(labels := list(map(str, times.dt.strftime(form).values)))) == count:
                    return labels
    years = [f"{year:g}" for each in along[:1] for year in each.values if 1900 < year < 2200 and year % 1 == 0]
    return years if len(set(years)) == count else [str(at + 1) for at in range(count)]


def place_of_date(wanted: str, dates: list[str], file: str) -> int:
    """Find a date by its label, or by its number from 1."""
    for labels in (dates, [str(at + 1) for at in range(len(dates))]):
        if wanted in labels:
            return labels.index(wanted)
    raise InputError(f"{file} has no date '{wanted}'. It has {len(dates):,}, from {dates[0]} to {dates[-1]}.")


def at_one_time(variable: Variable, dimension: str, index: int) -> Variable:
    """Give a variable without its dimension of time. One that has none stays as it is."""
    if dimension not in variable.dimensions:
        return variable
    axis = variable.dimensions.index(dimension)
    others = variable.dimensions[:axis] + variable.dimensions[axis + 1 :]
    return replace(variable, dimensions=others, data=_AtOneTime(variable.data, axis, index))


class _AtOneTime(View):
    """A dataset at one index of an axis."""

    def __init__(self, whole: Any, axis: int, index: int) -> None:
        self.whole, self.axis, self.index = whole, axis, index
        self.shape, self.dtype = (*whole.shape[:axis], *whole.shape[axis + 1 :]), whole.dtype

    def __getitem__(self, window: Any) -> Any:
        window = (slice(None),) * self.ndim if window is ... else window
        return self.whole[(*window[: self.axis], self.index, *window[self.axis :])]
