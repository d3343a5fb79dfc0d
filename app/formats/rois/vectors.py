"""ROIs as GeoJSON, shapefile and GeoPackage."""

import json
import re
import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from app.formats.evidence import Evidence
from app.formats.feature_fields import as_text
from app.formats.projection_files import damaged_projection, projection_beside
from app.formats.text_decoding import read_text, read_xml
from app.formats.vector_pointers import safe_for_gdal
from app.model.georeference import Georeference
from app.model.roi import Feature, Outline, Pixels, Roi, Shape, pixel_at
from app.model.scene import Scene

DRIVERS = {".shp": "ESRI Shapefile", ".gpkg": "GPKG"}
SIGNATURES = {".shp": b"\x00\x00\x27\x0a", ".gpkg": b"SQLite format 3"}
NAME_FIELDS = ("name", "class_name", "classname", "class", "label", "title")
LONGITUDE_LATITUDE = "EPSG:4326"
FOR_DRAWING_KML = ("id", "tessellate", "extrude", "visibility", "drawOrder", "altitudeMode", "icon", "snippet")


def is_geojson(evidence: Evidence) -> bool:
    has_shapes = re.search('"(Feature|coordinates)', evidence.text) is not None
    return evidence.suffix == ".geojson" or (evidence.suffix == ".json" and has_shapes)


def read_geojson(file: Path, scene: Scene, shown: Path | None = None) -> list[Feature]:
    import shapely

    path = shown or file
    try:
        document = json.loads(read_text(file))
        items = document["features"] if document["type"] == "FeatureCollection" else [document]
        pairs = [(item.get("properties") or {}, item.get("geometry", item)) for item in items]
        found = [(dict(properties), shapely.geometry.shape(geometry)) for properties, geometry in pairs if geometry]
        stated = ((document.get("crs") or {}).get("properties") or {}).get("name")
    except (
        ValueError,
        KeyError,
        TypeError,
        AttributeError,
        IndexError,
        RecursionError,
        shapely.errors.ShapelyError,
    ) as error:
        raise InputError(f"{path.name} is not valid GeoJSON: {error}") from None
    points = shapely.get_coordinates([geometry for _, geometry in found])
    in_degrees = bool((np.abs(points) <= [360, 90]).all())
    code = re.search(r"EPSG:+(\d+)$", str(stated))
    if scene.georeference is None and not code:
        crs = LONGITUDE_LATITUDE if "CRS84" in str(stated) or look_like_degrees(points) else None
    else:
        # Older files hold map coordinates without saying so; those cannot be degrees.
        crs = (
            f"EPSG:{code[1]}"
            if code
            else LONGITUDE_LATITUDE
            if in_degrees and scene.georeference and scene.georeference.system
            else None
        )
    return [feature(properties, geometry, crs, scene, path) for properties, geometry in found]


def read_layers(file: Path, scene: Scene, shown: Path | None = None) -> list[Feature]:
    """Of a shapefile, GeoPackage or KML file."""
    import pyogrio
    import shapely

    given, path, suffix, features = file, shown or file, file.suffix.lower(), []
    with file.open("rb") as stream:
        if suffix == ".kml" and not read_xml(file).tag.endswith(("kml", "Document", "Folder")):
            raise InputError(f"{path.name} is not in the KML format.")
        if suffix in SIGNATURES and stream.read(len(SIGNATURES[suffix])) != SIGNATURES[suffix]:
            raise InputError(f"{path.name} is not in the {DRIVERS[suffix]} format.")
    try:
        with safe_for_gdal(file, path) as file, warnings.catch_warnings(action="ignore"):
            layers = [(at, str(name)) for at, (name, kind) in enumerate(pyogrio.list_layers(file)) if kind is not None]
            tables = [(name, pyogrio.raw.read(file, layer=at)) for at, name in layers]
        tables = [(name, table) for name, table in tables if len(table[2])]
        for name, (facts, _, geometries, columns) in tables:
            shapes = shapely.from_wkb(geometries, on_invalid="fix")
            is_degrees = scene.georeference is None and look_like_degrees(shapely.get_coordinates(shapes))
            if suffix == ".shp" and not facts["crs"] and "[" in (projection_beside(given, path) or ""):
                raise damaged_projection(path)
            crs = facts["crs"] or (LONGITUDE_LATITUDE if is_degrees else None)
            fields = {
                key: each
                for key, each in zip(facts["fields"], columns, strict=True)
                if suffix != ".kml" or key not in FOR_DRAWING_KML
            }
            overlays = dict(zip(facts["fields"], columns, strict=True)).get("icon") if suffix == ".kml" else None
            found = [
                feature({key: each[at] for key, each in fields.items()}, shape, crs, scene, path)
                for at, shape in enumerate(shapes)
                if not (overlays is not None and overlays[at])
            ]
            features += in_layer(found, name * (len(tables) > 1))
    except (
        pyogrio.errors.DataSourceError,
        pyogrio.errors.DataLayerError,
        shapely.errors.ShapelyError,
        UnicodeError,
    ) as error:
        raise InputError(f"{path.name} cannot be read: {str(error).replace(str(file), path.name)}") from None
    return features


def in_layer(features: list[Feature], layer: str) -> list[Feature]:
    return [replace(each, layer=each.layer or layer) for each in features]


def look_like_degrees(points: Floats) -> bool:
    """Pixels are round numbers, or else lie far apart. Degrees in one scene lie close, and have many decimals."""
    if not len(points) or not (np.abs(points) <= [180, 90]).all():
        return False
    is_precise, extent = np.mean(np.abs(points - points.round(2)) > 1e-9) > 0.5, np.ptp(points, axis=0).max()
    return bool(0 < extent < 0.5 or (is_precise and (extent < 1.5 or (points < 0).all(axis=0).any())))


def feature(properties: dict[str, Any], geometry: Any, crs: str | None, scene: Scene, path: Path) -> Feature:
    """`geometry` is in `crs`, or with None in the scene's own map coordinates or, lacking those, in pixels."""
    import shapely

    stated = {str(key): text for key, value in properties.items() if (text := as_text(value))}
    fields = {key.lower(): value for key, value in stated.items()}
    name = next((fields[key] for key in NAME_FIELDS if fields.get(key)), None)
    colour = next(
        (fields[key] for key in ("colour", "color", "fill") if re.fullmatch(r"#[0-9a-fA-F]{6}", fields.get(key, ""))),
        None,
    )
    shapes: list[Shape] = []
    if geometry is not None and not geometry.is_empty:
        in_pixels = shapely.transform(geometry, lambda points: to_pixels(points, crs, scene.georeference, path))
        shapes = _shapes(in_pixels, scene)
    return Feature(name, colour and colour.lower(), shapes, stated)


def write_vectors(path: Path, rois: Sequence[Roi], scene: Scene, layer: str | None = None) -> None:
    """Each ROI becomes the outline of its pixels, so that it comes back as exactly those."""
    import pyogrio
    import shapely
    from rasterio import Affine
    from rasterio.features import shapes

    placed, as_geojson = scene.georeference, path.suffix.lower() not in DRIVERS

    geometries = []
    for roi in rois:
        patch, corner = roi.pixels.patch, Affine.translation(roi.pixels.col, roi.pixels.row)
        pieces = [shapely.geometry.shape(piece) for piece, _ in shapes(patch.astype(np.uint8), patch, transform=corner)]
        # Long edges get more points, since a straight line need not stay straight in another projection.
        outline = shapely.transform(
            shapely.MultiPolygon(pieces).segmentize(50), lambda points: on_ground(points, placed, in_degrees=as_geojson)
        )
        geometries.append(
            shapely.MultiPolygon([shapely.geometry.polygon.orient(piece) for piece in shapely.get_parts(outline)])
        )
    if as_geojson:
        features = [
            {
                "type": "Feature",
                "properties": {"name": roi.name, "colour": roi.colour},
                "geometry": geometry.__geo_interface__,
            }
            for roi, geometry in zip(rois, geometries, strict=True)
        ]
        path.write_text(json.dumps({"type": "FeatureCollection", "features": features}), encoding="ascii")
        return
    columns = [np.array([getattr(roi, field) for roi in rois], object) for field in ("name", "colour")]
    crs = placed.system.to_wkt() if placed and placed.system else None
    with warnings.catch_warnings(action="ignore"):
        pyogrio.raw.write(
            path,
            shapely.to_wkb(geometries),
            columns,
            ["name", "colour"],
            layer=layer,
            driver=DRIVERS[path.suffix.lower()],
            geometry_type="MultiPolygon",
            crs=crs,
            encoding="UTF-8",
        )


def on_ground(points: Floats, placed: Georeference | None, *, in_degrees: bool) -> Floats:
    """(n, 2) columns and rows as map coordinates or, where that is possible, as longitudes and latitudes."""
    if placed is None:
        return points
    mapped = np.array([placed.to_map(col, row) for col, row in points]).reshape(-1, 2)
    return _reprojected(mapped, placed.system, LONGITUDE_LATITUDE) if in_degrees and placed.system else mapped


def _reprojected(points: Floats, source: Any, target: Any) -> Floats:
    from rasterio.warp import transform

    return np.column_stack(transform(source, target, points[:, 0], points[:, 1])) if len(points) else points


@lru_cache(maxsize=8)
def _other_system(crs: str, placed: Georeference) -> Any:
    """Look up a system once for all of a file's features. None if it is the grid's own."""
    if (system := replace(placed, crs=crs).system) is None:
        raise ValueError("its own system is not understood")
    return None if system == placed.system else system


def to_pixels(points: Floats, crs: str | None, placed: Georeference | None, path: Path) -> Floats:
    if placed is None:
        if crs:
            kind = "longitude and latitude" if crs == LONGITUDE_LATITUDE else "map coordinates"
            raise InputError(f"{path.name} seems to be in {kind}, but the scene has no georeferencing to place it by.")
        return points
    if crs and placed.system:
        try:
            if system := _other_system(crs, placed):
                points = _reprojected(points, system, placed.system)
        except Exception as error:  # rasterio passes on GDAL's errors, which have no public base class
            raise InputError(f"{path.name} cannot be brought into the scene's coordinate system: {error}") from None
    return placed.to_pixels(points)


def _shapes(geometry: Any, scene: Scene) -> list[Shape]:
    import shapely
    from rasterio import Affine
    from rasterio.features import rasterize

    if not np.isfinite(shapely.get_coordinates(geometry)).all() or geometry.is_empty:
        return []
    if hasattr(geometry, "geoms"):
        return [shape for part in geometry.geoms for shape in _shapes(part, scene)]
    if geometry.geom_type == "Polygon":
        outer, *holes = (shapely.get_coordinates(ring)[:-1] for ring in (geometry.exterior, *geometry.interiors))
        return [Outline("polygon", outer, tuple(holes))]
    if geometry.geom_type == "Point":
        return [pixel_at(geometry.x, geometry.y)]
    ends = np.floor(geometry.bounds).reshape(2, 2) + np.array([[-1], [2]])
    (left, top), (right, bottom) = np.clip(ends, 0, [scene.cols, scene.rows]).astype(int).tolist()
    size = (max(bottom - top, 1), max(right - left, 1))
    line = rasterize([geometry], size, transform=Affine.translation(left, top), dtype="uint8")
    return [Pixels.of(line > 0).moved(left, top)]
