"""Where a netCDF variable lies on the ground."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from app.formats.cubes.geotiff_and_gdal import open_raster
from app.formats.cubes.netcdf.variables import Variable
from app.formats.cubes.placing import lookup_from_positions, lookup_from_table
from app.model.georeference import Georeference, SwathLookup
from app.model.notice import Notice, note

LOOKUP_GROUP = "geolocation_lookup_table"
EVEN_ENOUGH = 0.1
"""In steps, which allows for coordinates in single precision."""


def grid_of(
    cube: Variable, y: Variable | None, x: Variable | None, variables: list[Variable], root: Variable, path: Path
) -> tuple[Georeference | None, list[Notice]]:
    wanted = [cube.text("grid_mapping").partition(":")[0].rpartition("/")[2], "spatial_ref", "crs"]
    mapping = next((each for name in wanted for each in variables if each.name == name), root)
    crs, stated = _system(mapping) or _system(root), _stated_transform(mapping) or _stated_transform(root)
    if x is None or y is None:
        is_swath = re.search("track|scan", " ".join(cube.dimensions)) or any(
            each.name == "glt_x" and not set(each.data.shape) <= set(cube.data.shape) for each in variables
        )
        return (Georeference(stated, crs) if stated and not is_swath else None), []
    across, down = _steps(x), _steps(y)
    if across is None or down is None:
        return None, [note("Its coordinates are not evenly spaced, so the scene has no map position.")]
    in_degrees = re.search(r"\blon|degrees?_?e", f"{x.name} {x.text('units', 'standard_name')}", re.IGNORECASE)
    if crs is None and mapping.text("grid_mapping_name") and not in_degrees:
        with suppress(InputError), open_raster(path, variable=cube.path) as raster:
            crs = raster.crs.to_wkt() if raster.crs else None
    if crs is None and not in_degrees and across[1] == 1 and across[0] in (-0.5, 0, 0.5):
        return None, []
    placed = Georeference((across[0], across[1], 0, down[0], 0, down[1]), crs or ("EPSG:4326" if in_degrees else None))
    if x.text("units").lower().startswith(("km", "kilomet")) and placed.system and placed.system.is_projected:
        factor = 1000 / placed.system.linear_units_factor[1]
        placed = replace(placed, transform=tuple(factor * each for each in placed.transform))  # type: ignore[arg-type]
    return placed, [note("It names no coordinate system, so only its grid is kept.")] * (placed.crs is None)


def swath_of(
    size: tuple[int, int], grid: tuple[str, str], variables: list[Variable], root: Variable, *, is_placed: bool
) -> SwathLookup | None:
    """Place a swath of that size and those dimensions by AVIRIS's lookup table, or else by its pixels' positions."""
    by_path = {each.path: each for each in variables}
    lines, samples = (by_path.get(f"{LOOKUP_GROUP}/{name}") for name in ("line", "sample"))
    if (
        lines
        and samples
        and lines.data.ndim == 2
        and lines.data.shape == samples.data.shape
        and not _is_on(lines, grid)
    ):
        mapping = next((each for each in variables if _system(each) and _stated_transform(each)), root)
        if stated := _stated_transform(mapping):
            table = (np.nan_to_num(each.values).astype(int).reshape(each.data.shape) for each in (lines, samples))
            return lookup_from_table(next(table), next(table), Georeference(stated, _system(mapping)), size)
    if is_placed and (not lines or _is_on(lines, grid)):
        return None
    longitude, latitude = (_positions(name, size, grid, variables) for name in ("lon(g|gitude)?", "lat(itude)?"))
    return None if longitude is None or latitude is None else lookup_from_positions(longitude, latitude)


def _is_on(variable: Variable, grid: tuple[str, str]) -> bool:
    """A cube that lies on the table's own grid has been orthorectified by it already."""
    return all(grid) and variable.dimensions == grid


def _positions(name: str, size: tuple[int, int], grid: tuple[str, str], variables: list[Variable]) -> Floats | None:
    for each in variables:
        is_turned = all(grid) and each.dimensions == grid[::-1]
        fits = each.data.dtype.kind in "iuf" and each.data.shape == (size[::-1] if is_turned else size)
        if fits and re.fullmatch(name, each.name, re.IGNORECASE):
            degrees = each.values.reshape(each.data.shape)
            return degrees.T if is_turned else degrees
    return None


def _steps(coordinate: Variable) -> tuple[float, float] | None:
    """The outer edge of the first pixel, and the step, from pixel centres."""
    centres = coordinate.values
    step = (centres[-1] - centres[0]) / max(len(centres) - 1, 1)
    is_even = np.abs(centres - centres[0] - step * np.arange(len(centres))).max() <= EVEN_ENOUGH * abs(step)
    return (float(centres[0] - step / 2), float(step)) if step and is_even else None


def _system(mapping: Variable) -> str | None:
    for text in map(mapping.text, ("crs_wkt", "spatial_ref", "esri_pe_string", "epsg_code", "epsg", "crs")):
        code = re.fullmatch(r"(?:.*epsg:)?(\d{4,6})(?:\.0)?", text, re.IGNORECASE)
        if code or "[" in text:
            return f"EPSG:{code[1]}" if code else text
    return None


def _stated_transform(mapping: Variable) -> tuple[float, float, float, float, float, float] | None:
    for key in ("GeoTransform", "geotransform"):
        given = mapping.attributes.get(key, ())
        with suppress(ValueError):
            x0, a, b, y0, c, d = map(float, given if np.size(given) > 1 else mapping.text(key).split())
            if a * d != b * c:
                return x0, a, b, y0, c, d
    return None
