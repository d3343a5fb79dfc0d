"""The dates in a netCDF file that has a dimension of time."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from typing import Any
from warnings import catch_warnings

from algorithms.errors import InputError
from app.formats.cubes.netcdf.variables import Variable, View
from app.model.dates import typed_date

_TIME = re.compile(r"(?i)t|n?times?|dates?|days?|years?|months?|(valid|acquisition)_?(time|date)|time_\w+")


def time_dimension(cube: Variable, variables: list[Variable]) -> str | None:
    """Name the dimension of a variable that is time, by its own name or by its coordinate's units."""
    timed = {each.name for each in variables if each.dimensions == (each.name,) and " since " in each.text("units")}
    return next((name for name in cube.dimensions if name in timed or _TIME.fullmatch(name)), None)


def dates_along(cube: Variable, dimension: str, variables: list[Variable]) -> list[str]:
    """Label each time of a variable by its day, or else by its number from 1. A day that comes again gets .2 and on."""
    count = cube.data.shape[cube.dimensions.index(dimension)]
    along = sorted((it for it in variables if it.dimensions[:1] == (dimension,)), key=lambda it: it.name != dimension)
    listed = (_days_in(each) for each in along if each.data.ndim == 1 or each.data.dtype.kind == "S")
    days, seen = next((each for each in listed if len(each) == count), None), Counter[str]()
    labels = []
    for day in days or map(str, range(1, count + 1)):
        seen[day] += 1
        labels.append(day + f".{seen[day]}" * (seen[day] > 1))
    return labels


def _days_in(variable: Variable) -> list[str]:
    """Read CF times, dates in words, or numbers such as 20230602 or 2023. Empty for anything else."""
    # A climate model's calendar, or a time that is out of range, gives no dates.
    with suppress(ValueError, OverflowError, ImportError, TypeError, AttributeError, InputError):
        if " since " not in variable.text("units"):
            return list(map(typed_date, variable.texts or (f"{each:.10g}" for each in variable.values)))
        with catch_warnings(action="ignore"):
            return list(map(str, variable.decoded(variable.data[...], as_times=True).dt.strftime("%Y-%m-%d").values))
    return []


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
