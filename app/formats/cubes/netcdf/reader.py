"""Finds the cube among a file's variables, and its axes by their names."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from app.formats.cubes.axis_order import likely_order, parse_axes
from app.formats.cubes.band_names import wavelengths_in
from app.formats.cubes.choices import Choice
from app.formats.cubes.hdf import HdfCube, bad_where
from app.formats.cubes.netcdf.choosing import AT, WAVELENGTHS, choose, north_up
from app.formats.cubes.netcdf.flags import flagged_cloud
from app.formats.cubes.netcdf.grid import grid_of, swath_of
from app.formats.cubes.netcdf.packing import fill_of, scaling_of
from app.formats.cubes.netcdf.valid_range import without_codes
from app.formats.cubes.netcdf.variables import Variable, View, opened_variables
from app.formats.cubes.placing import AS_FLOWN
from app.formats.cubes.sensors.quality import with_masks_from
from app.formats.evidence import Evidence
from app.formats.wavelength_units import Bands, to_nanometres
from app.model.cube import Cube
from app.model.notice import Notice, doubt, note
from app.model.scene import Scene, Source

_ROLES = (
    r"y|lat(itude)?|north(ing)?|rows?|lines?|number_of_(lines|scans)|scans?|(down|along)_?track|\w+_y|projection_y_coordinate|height",
    r"x|lon(g|gitude)?|east(ing)?|col(umn)?s?|samples?|pixels\w*|ccd_pixels|a?cross_?track|\w+_x|projection_x_coordinate|width",
    r"\w*bands?|\w*wave\w*|wl|wvl|lambda|channels?|spectral",
)
_WIDTHS, _GOOD = (
    re.compile(r"fwhm|full_width|bandpass|bandwidth", re.IGNORECASE),
    re.compile(r"good_wave|^bbl", re.IGNORECASE),
)


Screen = Callable[[Cube, Variable, float | None], tuple[Cube, tuple[Notice, ...]]]


def is_netcdf(evidence: Evidence) -> bool:
    return evidence.is_hdf or evidence.signature == "a netCDF file"


def read_netcdf(path: Path, choice: Choice, screen: Screen = without_codes) -> Scene:
    """Open a netCDF or HDF5 file's cube. `screen` takes it with its variable and fill, and blanks what is invalid."""
    with opened_variables(path) as (variables, root):
        found, variables = choose(variables, choice.variable, path.name)
        if found.band_names and root.text("GDAL"):
            found, variables = north_up(found, variables)
        chosen, numeric = found.cube, [each for each in variables if each.data.dtype.kind in "iuf" and each.data.size]
        vectors = [each for each in numeric if len(each.long_axes) == 1]
        axes = _three_axes(chosen)
        coordinates = [_coordinate(chosen, axis, vectors) for axis in axes]
        cube, roles, about_axes = _arranged(chosen, axes, coordinates, vectors, choice.axes, path)
        y, x, along = (coordinates[roles.index(role)] for role in range(3))
        dimension = chosen.dimensions[axes[roles.index(2)]] if axes[roles.index(2)] >= 0 else ""
        by_band = _by_band(chosen, dimension, cube.shape[2], vectors)
        bands = _bands(chosen, by_band, along, cube.shape[2])
        listed = (each.texts for each in variables if dimension and each.dimensions[:1] == (dimension,) == (each.name,))
        names = found.band_names or tuple(next(listed, ())) or None
        bands = wavelengths_in(names) if bands.wavelengths_nm is None and not bands.notices else bands
        placed, about_grid = grid_of(chosen, y, x, variables, root, path)
        down, across = (chosen.dimensions[axes[roles.index(role)]] for role in range(2))
        if swath := swath_of(cube.shape[:2], (down, across), variables, root, is_placed=placed is not None):
            placed, about_grid = None, [note(f"This is a swath. {AS_FLOWN}")]
        scaling, fill = scaling_of(chosen, cube.shape[2]), fill_of(chosen, cube.dtype)
        cube, about_range = screen(cube, chosen, fill)
        good = next(
            (np.nan_to_num(each.values) for each in by_band if _GOOD.search(each.name)),
            chosen.listed("bbl", cube.shape[2]),
        )
        told = f"{chosen.name} {chosen.text('standard_name', 'long_name')}".lower()
        scene = Scene(
            f"{path.name} {found.date}" if AT in found.title and found.date else path.name,
            cube,
            Source(str(path), found.title, (path,), axes=choice.axes),
            bands.wavelengths_nm,
            bands.fwhm_nm,
            band_names=names,
            stated_wavelengths=bands.stated,
            bad_bands=bad_where(good),
            no_data=fill,
            scaling=scaling,
            georeference=placed,
            swath=swath,
            notices=(
                *found.notices,
                *about_axes,
                *bands.notices,
                *about_grid,
                *about_range,
                *([note(f"Values are scaled by {scaling.description}.")] if scaling else []),
            ),
            quantity="reflectance"
            if re.search("reflectance|rrs|rhos", told)
            else "radiance"
            if "radiance" in told
            else None,
            stated_date=found.date if len(found.date) > 3 else root.text("time_coverage_start", "isodate"),
            stated_units=chosen.text("units", "unit"),
        )
        return with_masks_from(scene, lambda: flagged_cloud(numeric, (down, across), cube.shape[:2]))


def _three_axes(variable: Variable) -> list[int]:
    """Without those of length 1, such as a single time. An image gets −1 for its bands."""
    if variable.data.ndim == 2:
        return [0, 1, -1]
    return sorted(
        np.argsort([size == 1 for size in variable.data.shape[::-1]], kind="stable")[:3] * -1 + variable.data.ndim - 1
    )


def _coordinate(cube: Variable, axis: int, vectors: list[Variable]) -> Variable | None:
    """The one named after its dimension, or else an x or y that lies along it."""
    name, size = (cube.dimensions[axis], cube.data.shape[axis]) if axis >= 0 else ("", 0)
    along = [each for each in vectors if name and each.dimensions == (name,) and each.data.size == size]
    along.sort(key=lambda each: (each.name != name, each.group != cube.group))
    return next((each for each in along if each.name == name or _role_of("", each) in (0, 1)), None)


def _role_of(name: str, coordinate: Variable | None) -> int | None:
    words = [
        name,
        *([coordinate.text("axis"), coordinate.text("standard_name"), coordinate.name] if coordinate else ()),
    ]
    roles = (role for word in words for role in (2, 0, 1) if re.fullmatch(_ROLES[role], word, re.IGNORECASE))
    return next(roles, None)


def _arranged(
    chosen: Variable,
    axes: list[int],
    coordinates: list[Variable | None],
    vectors: list[Variable],
    given: str | None,
    path: Path,
) -> tuple[Cube, list[int], tuple[Notice, ...]]:
    stored = HdfCube(_Squeezed(chosen, axes, path))
    named = [
        2 if axis < 0 else _role_of(chosen.dimensions[axis], each) for axis, each in zip(axes, coordinates, strict=True)
    ]
    named = [role if named.count(role) == 1 else None for role in named]
    counts = {each.data.size for each in vectors if WAVELENGTHS.search(each.name)}
    fitting = [at for at in range(3) if named[at] is None and stored.shape[at] in counts]
    notices: tuple[Notice, ...] = ()
    if given:
        roles = list(parse_axes(given))
    elif 2 in named or len(fitting) == 1 or named.count(None) == 1:
        if 2 not in named:
            at = fitting[0] if len(fitting) == 1 else named.index(None)
            named[at], name = 2, chosen.dimensions[axes[at]]
            notices = (doubt(f"Its bands are its '{name}', which is not a wavelength."),) * bool(
                re.search("time|lev|depth", name)
            )
        rest = iter(role for role in range(3) if role not in named)
        roles = [next(rest) if role is None else role for role in named]
    else:
        order, notices = likely_order(stored)
        roles = list(parse_axes(order))
    return HdfCube(_Squeezed(chosen, axes, path), (roles[0], roles[1], roles[2])), roles, notices


def _by_band(cube: Variable, dimension: str, count: int, vectors: list[Variable]) -> list[Variable]:
    """Those with an entry for each band, the nearest to the cube first."""
    spatial = set(cube.dimensions) - {dimension, ""}
    fitting = [each for each in vectors if each.data.size == count and not spatial & set(each.dimensions)]
    return sorted(fitting, key=lambda each: (each.dimensions != (dimension,), each.group != cube.group))


def _bands(cube: Variable, by_band: list[Variable], along: Variable | None, count: int) -> Bands:
    fwhm = next((each for each in by_band if _WIDTHS.search(each.name)), None)
    widths = fwhm.values if fwhm else cube.listed("fwhm", count)
    plain = (each for each in by_band if not (_WIDTHS.search(each.name) or _GOOD.search(each.name)))
    for each in (*(each for each in plain if WAVELENGTHS.search(f"{each.name} {each.text('standard_name')}")), along):
        if each is None or "time" in each.name:
            continue
        unit = each.text("units") or ("wavenumber" if re.search("wave_?n", each.name, re.IGNORECASE) else None)
        bands = to_nanometres(each.values, unit or cube.text("wavelength_units") or None, widths)
        if bands.wavelengths_nm is None:
            continue
        if fwhm and re.match("n|[uµμ]|micro", own := fwhm.text("units"), re.IGNORECASE):
            return replace(bands, fwhm_nm=fwhm.values * (1 if own[0] in "nN" else 1000))
        return bands
    for key, value in cube.attributes.items():
        if WAVELENGTHS.search(key) and np.size(value) == count and np.asarray(value).dtype.kind in "iuf":
            return to_nanometres(np.ravel(value), cube.text("wavelength_units"), widths)
    return Bands()


class _Squeezed(View):
    """A variable as a dataset of exactly three dimensions."""

    def __init__(self, variable: Variable, axes: list[int], path: Path) -> None:
        self._variable, self._axes, self.name, self.filename = variable, axes, variable.path, path
        self.shape = tuple(variable.data.shape[axis] if axis >= 0 else 1 for axis in axes)
        self.dtype = variable.data.dtype
        if variable.text("_Unsigned").lower() == "true":
            self.dtype = np.dtype(self.dtype.str.replace("i", "u"))

    @property
    def file(self) -> "_Squeezed":
        return self

    def __getitem__(self, window: tuple[slice, ...]) -> Any:
        data, by_axis = self._variable.data, dict(zip(self._axes, window, strict=True))
        values = np.asarray(data[tuple(by_axis.get(axis, 0) for axis in range(data.ndim))])
        return np.atleast_3d(values).view(self.dtype)
