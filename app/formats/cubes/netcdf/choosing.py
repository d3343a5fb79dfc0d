"""Finds what is meant in a netCDF or HDF5 file: which variable or set of variables, and which date."""

import re
from dataclasses import dataclass, replace

from algorithms.errors import InputError
from app.formats.cubes.choices import SeveralCubesError, SeveralDatesError
from app.formats.cubes.netcdf.band_variables import families_in, rank_of, stacked
from app.formats.cubes.netcdf.times import at_one_time, dates_along, place_of_date, time_dimension
from app.formats.cubes.netcdf.variables import Variable, reversed_along
from app.model.ids_and_names import first_few
from app.model.notice import Notice, doubt, note

_NOT_MEASURED = re.compile(
    r"zenith|azimuth|true_?colou?r|quicklook|"
    r"unc(?!orr|al)|std|sigma|error|flag|mask(?!ed)|quality|bnds|bounds|(^|_)(err|qa|qual|obs|loc|rgb)($|_)",
    re.IGNORECASE,
)
WAVELENGTHS = re.compile(r"(?<!unit_)(?<!per_)wave|^wl|wvl|lambda|band_?cent", re.IGNORECASE)
AT = "@"
"""It parts a variable's name from a date, as in `reflectance@2023-06-12`."""


@dataclass(frozen=True, eq=False)
class Chosen:
    cube: Variable
    title: str
    """What opens the same again."""
    notices: tuple[Notice, ...] = ()
    band_names: tuple[str, ...] | None = None
    date: str = ""


def choose(variables: list[Variable], wanted: str | None, file: str) -> tuple[Chosen, list[Variable]]:
    """Give the cube that is wanted or likeliest, and all the variables as they are at its date."""
    numeric = [each for each in variables if each.data.dtype.kind in "iuf" and each.data.size]
    name, _, date = (wanted or "").partition(AT)
    if any(wanted == each.path for each in numeric):
        name, date = wanted or "", ""
    elif re.fullmatch(r"\d[-\d.]*", name) and not date and not any(name == each.name for each in numeric):
        name, date = "", name
    chosen = _named(numeric, name, file) if name else _likeliest(numeric, file)
    # A lone variable's times are its bands, as in a series of NDVI.
    if _extent(chosen.cube, numeric) < 3 or not (time := time_dimension(chosen.cube, numeric)):
        if date:
            raise InputError(f"In {file}, '{chosen.title}' has no dates to choose from.")
        return chosen, variables
    dates = dates_along(chosen.cube, time, variables)
    if len(dates) > 1 and not date:
        raise SeveralDatesError(file, [f"{name}{AT}{each}".removeprefix(AT) for each in dates])
    at = place_of_date(date, dates, file) if date else 0
    title = f"{chosen.title}{AT}{dates[at]}" if len(dates) > 1 else chosen.title
    then = replace(chosen, cube=at_one_time(chosen.cube, time, at), title=title, date=dates[at])
    return then, [at_one_time(each, time, at) for each in variables]


def north_up(chosen: Chosen, variables: list[Variable]) -> tuple[Chosen, list[Variable]]:
    """Turn over an image that GDAL wrote from the bottom up, as GDAL does when it reads one."""
    rows = chosen.cube.dimensions[-2]
    y = next((list(each.values) for each in variables if each.dimensions == (rows,) and each.name == rows), [])
    if len(y) < 2 or y[0] > y[-1]:
        return chosen, variables
    return replace(chosen, cube=reversed_along(chosen.cube, rows)), [reversed_along(each, rows) for each in variables]


def _named(variables: list[Variable], wanted: str, file: str) -> Chosen:
    usable = [each for each in variables if each.data.ndim > 1 and _extent(each, variables) <= 3]
    named = [each for each in usable if each.path == wanted.strip("/")] or [it for it in usable if it.name == wanted]
    if len(named) == 1:
        return Chosen(named[0], named[0].path)
    for title, family in _families(variables).items():
        if wanted.strip("/") in (title, title.rstrip("_*"), title.rpartition("/")[2].rstrip("_*")):
            return _of_family(title, family)
    by_name = {name: each for each in usable for name in (each.name, each.path) if _extent(each, variables) == 2}
    listed = [by_name.get(name.strip()) for name in wanted.split(",")]
    if all(listed) and len({(each.dimensions, each.data.shape) for each in listed if each}) == 1:
        return _of_family(wanted, list(filter(None, listed)))
    raise InputError(f"{file} has no single image or cube '{wanted}'. It has {_listing(variables) or 'none'}.")


def _likeliest(variables: list[Variable], file: str) -> Chosen:
    """Take the measurement, not its uncertainty or flags; and of several, one that has wavelengths."""
    measured = [each for each in variables if not _NOT_MEASURED.search(each.name)]
    cubes = [each for each in variables if _extent(each, variables) == 3]
    if not set(cubes) & set(measured) and (families := _families(variables)):
        (title, family), *others = families.items()
        if tied := [name for name, each in others if rank_of(each) == rank_of(family)]:
            raise SeveralCubesError(file, [title, *tied])
        in_families = {each for own in families.values() for each in own}
        alone = [each.path for each in measured if _extent(each, variables) == 2 and each not in in_families]
        return _noting(_of_family(title, family), [*(name for name, _ in others), *alone])
    deep = [each.path for each in measured if _extent(each, variables) > 3]
    unread = (
        f"'{deep[0]}' has more dimensions than rows, columns, bands and time. Save its parts apart." if deep else ""
    )
    cubes = cubes or [each for each in variables if len(each.long_axes) == 3]
    cubes = cubes or [each for each in variables if each.data.ndim == 3]
    if not cubes and unread:
        raise InputError(f"In {file}, {unread}")
    if not cubes:
        images = _listing(variables)
        raise InputError(
            f"{file} holds no cube: no variable has three dimensions, and none are named as bands."
            + f" It has {images}." * bool(images),
            hint="--variable opens one of those, or several as bands." * bool(images),
        )
    likely = [each for each in cubes if each in measured] or cubes
    counts = {each.data.size for each in variables if WAVELENGTHS.search(each.name) and len(each.long_axes) == 1}
    likely = [each for each in likely if counts & set(each.data.shape)] or likely
    if len(likely) > 1:
        raise SeveralCubesError(file, [each.path for each in likely])
    if unread:
        return Chosen(likely[0], likely[0].path, (doubt(f"Opened '{likely[0].path}', because {unread}"),))
    rest = [each.path for each in cubes if each is not likely[0]]
    return _noting(Chosen(likely[0], likely[0].path), [*rest, *_families(variables)])


def _extent(variable: Variable, variables: list[Variable]) -> int:
    """Count a variable's dimensions, apart from time and those of length 1."""
    time = time_dimension(variable, variables) if variable.data.ndim > 2 else None
    return sum(variable.dimensions[axis] != time for axis in variable.long_axes)


def _families(variables: list[Variable]) -> dict[str, list[Variable]]:
    return families_in([it for it in variables if _extent(it, variables) == 2 and not _NOT_MEASURED.search(it.name)])


def _of_family(title: str, family: list[Variable]) -> Chosen:
    return Chosen(stacked(family), title, band_names=tuple(each.name for each in family))


def _noting(chosen: Chosen, others: list[str]) -> Chosen:
    opened = first_few(chosen.band_names) if chosen.band_names else f"'{chosen.title}'"
    notice = note(f"Opened {opened}. The file also has {first_few(others)}.", hint="Open another with --variable.")
    return replace(chosen, notices=(notice,) * bool(others))


def _listing(variables: list[Variable]) -> str:
    images = [each for each in variables if each.data.ndim > 1]
    return first_few([f"{each.path} ({' × '.join(map(str, each.data.shape))})" for each in images], 12)
