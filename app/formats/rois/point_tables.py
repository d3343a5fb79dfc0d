"""Tables of points: read as one ROI of single pixels or one by one, and written as GeoJSON, GeoPackage or KML."""

import json
import re
import warnings
from math import isfinite
from pathlib import Path
from typing import Any

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from app.formats.delimited_text import Row, as_label, parse_table, with_row_names_headed
from app.formats.delimited_text import Table as TextTable
from app.formats.evidence import Evidence
from app.formats.paths import TEXT_SUFFIXES
from app.formats.rois.vectors import LONGITUDE_LATITUDE, look_like_degrees, on_ground, to_pixels
from app.formats.spectra.tables.headings import WAVELENGTH_LABEL, has_wavelengths_as_headings
from app.formats.text_decoding import read_text
from app.model.result import Table
from app.model.roi import Feature, pixel_at
from app.model.scene import Scene

HEADINGS = {
    "pixels": (("col", "column", "sample"), ("row", "line")),
    "map": (("x", "easting", "east", "pointx", "utmx"), ("y", "northing", "north", "pointy", "utmy")),
    "degrees": (("lon", "long", "longitude", "lng", "decimallongitude"), ("lat", "latitude", "decimallatitude")),
}
ROWS_ABOVE = 10
POSITIONS = {name for pair in HEADINGS.values() for names in pair for name in names}


def is_point_table(evidence: Evidence) -> bool:
    """Its header has a pair of positions, and no wavelengths."""
    for line in evidence.text.split("\n")[:ROWS_ABOVE] if evidence.suffix in TEXT_SUFFIXES else ():
        cells = re.split(r"[,;\t|]" if re.search(r"[,;\t|]", line) else r"\s+", line.strip())
        labels = set(map(_label, cells))
        if any(all(labels & set(names) for names in pair) for pair in HEADINGS.values()):
            has_axis = any(WAVELENGTH_LABEL.search(cell.strip('" ')) for cell in cells)
            return not (has_axis or has_wavelengths_as_headings([cell.strip('" ') for cell in cells]))
    return False


def _label(cell: str) -> str:
    return re.sub(r"[(\[].*|[\W_]", "", cell.lower())


def read_points(path: Path, scene: Scene) -> list[Feature]:
    """A feature for each row, whose fields are its other cells. Numbers among them have decimal points."""
    table = with_row_names_headed(parse_table(read_text(path), path.name), lambda cell: _label(cell) in POSITIONS)
    for at, header in enumerate(table.rows):
        labels = list(map(_label, header.cells))
        found = {
            kind: [labels.index(name) for names in pair for name in sorted(set(names) & set(labels))[:1]]
            for kind, pair in HEADINGS.items()
        }
        found = {kind: columns for kind, columns in found.items() if len(columns) == 2}
        if not found:
            continue
        # A field trial has rows and a transect has samples, so a place on the map is surer.
        kinds = sorted(found, key=lambda kind: kind == "pixels" and bool(scene.georeference))
        body, unplaced = _with_and_without_position(table, at, found[kinds[0]])
        points = _points(table, body, found[kinds[0]])
        pixels = _on_scene(points, kinds[0], scene, path)
        for kind in kinds[1:] if scene.georeference else ():
            # Rows and columns stand in only for an x and y that are themselves pixels.
            if not _any_inside(pixels, scene) and (
                kind != "pixels" or (kinds[0] == "map" and _any_inside(points, scene))
            ):
                pixels = _on_scene(_points(table, body, found[kind]), kind, scene, path)
        headings = ["" if label in POSITIONS else cell for label, cell in zip(labels, header.cells, strict=True)]
        return [
            Feature(None, None, [pixel_at(*place)] if np.isfinite(place).all() else [], _fields(headings, row, table))
            for row, place in zip(body, pixels, strict=True)
        ] + [Feature(None, None, [], unplaced=_cited(row)) for row in unplaced]
    raise InputError(f"{path.name} needs columns headed row and col, or x and y, or longitude and latitude.")


def _points(table: TextTable, body: list[Row], columns: list[int]) -> Floats:
    """Read two columns as (n, 2) numbers, with NaN for a cell that holds none."""
    return np.array([[table.number(row.cell(at)) for at in columns] for row in body], float).reshape(-1, 2)


def _with_and_without_position(table: TextTable, header: int, columns: list[int]) -> tuple[list[Row], list[Row]]:
    """Part the rows under a header into points and the rest, such as a row of units. A sentence is in neither."""
    rows = [row for row in table.rows[header + 1 :] if row.cells != table.rows[header].cells]
    is_point = np.isfinite(_points(table, rows, columns)).sum(axis=1) == len(columns)
    points = [
        row
        for row, is_one in zip(rows, is_point, strict=True)
        if is_one and row.cells[0].lower() not in ("total", "sum", "mean")
    ]
    lines = {row.line for row in points}
    rest = [row for row in rows if row.line not in lines and (any(row.cells[1:]) or len(row.cells[0].split()) < 3)]
    # Positions in a form that is not understood would otherwise leave a few points, and a wrong result.
    misread = [row for row in rest if re.search(r"\d", "".join(map(row.cell, columns)))]
    if len(misread) > len(points) or (rest and not points):
        row = (misread or rest)[0]
        table.numbers(row, columns)  # which names a cell that is no number
        raise InputError(f"In {table.name}, line {row.line} has no position.")
    return points, rest


def _cited(row: Row) -> str:
    return f"line {row.line} ({', '.join(filter(None, row.cells))[:30]})"


def _on_scene(points: Floats, kind: str, scene: Scene, path: Path) -> Floats:
    placed, in_degrees = scene.georeference, kind == "degrees"
    if kind == "pixels":
        return points + 0.5
    if scene.swath:
        cells = to_pixels(points, LONGITUDE_LATITUDE if in_degrees else None, scene.swath.grid, path)
        pixels = scene.swath.swath_pixels(cells[:, ::-1])[:, ::-1] + 0.5
        if in_degrees or _any_inside(pixels, scene):
            return pixels
        if look_like_degrees(points):
            return _on_scene(points, "degrees", scene, path)
    if kind == "map" and placed is None:
        in_degrees = look_like_degrees(points)
    elif kind == "map" and placed and placed.system and (np.abs(points) <= [180, 90]).all():
        in_degrees = not _any_inside(placed.to_pixels(points), scene)
    return to_pixels(points, LONGITUDE_LATITUDE if in_degrees else None, placed, path)


def _any_inside(pixels: Floats, scene: Scene) -> bool:
    return bool(((pixels >= 0) & (pixels < [scene.cols, scene.rows])).all(axis=1).any())


def _fields(headings: list[str], row: Row, table: TextTable) -> dict[str, str]:
    fields = {}
    for heading, cell in zip(headings, row.cells, strict=False):
        number, percent = table.number(cell.removesuffix("%").strip()), "%" * cell.endswith("%")
        if number is None or (table.decimal_mark == "." and re.fullmatch(r"[0-9.]+", cell)) or cell.isdecimal():
            fields[heading] = as_label(cell)
        else:
            fields[heading] = "" if number != number else repr(number).removesuffix(".0") + percent
    fields.pop("", None)
    return fields


def map_positions(pixels: Floats, scene: Scene) -> dict[str, Floats]:
    """Give the centres of (n, 2) rows and columns on the scene's map, by the headings that `read_points` knows."""
    if (placed := scene.map_grid) is None:
        return {}
    on_map = dict(zip(("X", "Y"), _centres(pixels, scene, in_degrees=False).T, strict=True))
    in_degrees = zip(("Longitude", "Latitude"), _centres(pixels, scene, in_degrees=True).T, strict=True)
    return on_map | (dict(in_degrees) if placed.system else {})


def _centres(pixels: Floats, scene: Scene, *, in_degrees: bool) -> Floats:
    centres = scene.swath.map_pixels(pixels) if scene.swath else pixels
    return on_ground(centres[:, ::-1] + 0.5, scene.map_grid, in_degrees=in_degrees)


def field_suffixes(scene: Scene) -> tuple[str, ...]:
    """Give the endings of the files that a field crew can take. KML needs longitude and latitude."""
    placed = scene.map_grid
    return (".gpkg", ".kml") if placed and placed.longitude_latitude(0, 0) else (".gpkg",)


def write_points(path: Path, table: Table, scene: Scene) -> None:
    """Write a point at the centre of each row's pixel, with its cells as fields. The path's ending gives the format."""
    pixels = np.array([place[:2] for place in table.places], float).reshape(-1, 2)
    if (suffix := path.suffix.lower()) in (".gpkg", ".kml"):
        _write_layer(path, table, _centres(pixels, scene, in_degrees=suffix == ".kml"), scene)
        return
    features = [
        {
            "type": "Feature",
            "properties": {
                heading: None if isinstance(cell, float) and not isfinite(cell) else cell
                for heading, cell in zip(table.headings, row, strict=True)
            },
            "geometry": {"type": "Point", "coordinates": point.tolist()},
        }
        for row, point in zip(table.rows, _centres(pixels, scene, in_degrees=True), strict=True)
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}), encoding="ascii")


def _write_layer(path: Path, table: Table, points: Floats, scene: Scene) -> None:
    import pyogrio
    import shapely

    placed, is_kml = scene.map_grid, path.suffix.lower() == ".kml"
    columns: dict[str, Any] = {}
    for heading, cells in zip(table.headings, zip(*table.rows, strict=True), strict=True):
        kinds = set(map(type, cells))
        if _label(heading) not in POSITIONS:
            columns[heading] = np.array(cells, object if str in kinds else int if kinds == {int} else float)
    if is_kml:
        columns = {"Name": np.array([str(at + 1) for at in range(len(points))], object), **columns}
    with warnings.catch_warnings(action="ignore"):
        pyogrio.raw.write(
            path,
            shapely.to_wkb(shapely.points(points)),
            list(columns.values()),
            list(columns),
            layer=table.key,
            driver="KML" if is_kml else "GPKG",
            geometry_type="Point",
            crs=LONGITUDE_LATITUDE if is_kml else placed.system.to_wkt() if placed and placed.system else None,
        )
