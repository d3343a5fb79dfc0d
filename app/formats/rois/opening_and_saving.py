"""The readers of ROIs, each with the evidence by which it claims a file, and their writers."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from algorithms.arrays import Mask
from algorithms.errors import InputError
from app.demos.catalog import DEMO_PREFIX, open_demo
from app.formats.delimited_text import write_table
from app.formats.evidence import Evidence, Format, format_of, patterns_of
from app.formats.paths import TEXT_SUFFIXES, existing, split_part
from app.formats.rois.archives import layers_in, read_archive
from app.formats.rois.envi_text import is_envi_text, read_envi_text
from app.formats.rois.envi_xml import read_envi_rois
from app.formats.rois.geopackage import layer_beside_others
from app.formats.rois.point_tables import field_suffixes, is_point_table, read_points, write_points
from app.formats.rois.rasters import read_masks, write_masks
from app.formats.rois.sorting import MOST_NAMED, ReadRois, rois_from, sorted_into_rois
from app.formats.rois.vectors import DRIVERS, is_geojson, read_geojson, read_layers, write_vectors
from app.formats.safe_writing import staged_file, staged_with_companions
from app.model.cube import ArrayCube
from app.model.ids_and_names import first_few
from app.model.notice import Notice, note
from app.model.result import Table
from app.model.roi import Feature, Outline, Pixels, Roi, covered_by_any, union
from app.model.scene import Scene

EXPORT_KINDS = {
    "GeoJSON": "*.geojson",
    "GeoPackage": "*.gpkg",
    "Shapefile": "*.shp",
    "Mask as GeoTIFF": "*.tif",
    "Mask as ENVI": "*.img",
}
VECTOR_SUFFIXES = (".geojson", ".json", *DRIVERS)
"""Those that are written."""
MOST_VERTICES = 2_000_000
Reader = Callable[[Path, Scene], list[Feature]]
VECTOR_FORMATS: tuple[Format[Reader], ...] = (
    Format("GeoJSON", "*.geojson *.json", is_geojson, read_geojson, "built files",
           "longitude and latitude. For a scene with no position, pixels: x is the column and y the row, "
           "from the outer corner"),
    Format("Shapefile, GeoPackage", "*.shp *.gpkg", lambda each: each.suffix in DRIVERS, read_layers,
           "real and built files", "reprojected from their own system. Layers with no field of names make an ROI each"),
    Format("KML", "*.kml", lambda each: each.suffix == ".kml", read_layers, "built files",
           "points, lines and polygons, in any folders. Links to other files are not followed"),
    Format("KMZ, zip", "*.kmz *.zip", layers_in, read_archive, "built files", "any of those above, as if unpacked"),
)  # fmt: skip
POINTS: Format[Reader] = Format(
    "Table of points", "*.csv *.tsv *.txt", is_point_table, read_points, "built files",
    "columns headed `row` and `col` (from 0), `x` and `y` (the scene's system), or `longitude` and `latitude`; on a "
    "georeferenced scene, the last two prevail. Other columns are their fields",
)  # fmt: skip
IN_PIXELS: tuple[Format[Reader], ...] = (
    Format("ENVI XML", "*.xml", lambda each: "<RegionsOfInterest" in each.text, read_envi_rois, "built files",
           "pixel lists are column, row, from 0, and are placed by their `SpatialRef`"),
    Format("ENVI text", "*.txt", is_envi_text, read_envi_text, "built files",
           "X and Y from 1, on a scene of the size that it states"),
    POINTS,
)  # fmt: skip
ROI_FORMATS = (*VECTOR_FORMATS, *IN_PIXELS)
VECTOR_PATTERNS = patterns_of(VECTOR_FORMATS)
IMPORT_PATTERNS = f"{patterns_of(ROI_FORMATS)} *.tif *.tiff *.img *.hdr *.png *.npy *.mat *.gis"


def read_rois(location: str, scene: Scene, beside: Sequence[Roi] = ()) -> ReadRois:
    """A field after a # sorts the features, in place of their names."""
    if location.startswith(DEMO_PREFIX):
        return ReadRois(rois_from(open_demo(location, "rois"), Path(location), scene, beside))
    file, field = split_part(location)
    with existing(file) as path:
        features, notices = read_features_with_notices(path, scene)
        read = sorted_into_rois(features, path, scene, field, beside)
        return replace(read, notices=(*notices, *read.notices))


def open_rois(location: str, scene: Scene, beside: Sequence[Roi] = ()) -> list[Roi]:
    return read_rois(location, scene, beside).rois


def has_shapes(location: str, formats: Sequence[Format[Reader]] | None = None) -> bool:
    """Whether it is a file of ROIs or points, and not a raster."""
    if location.startswith(DEMO_PREFIX):
        return False
    with existing(split_part(location)[0], folders=True) as path:
        return bool(format_of(Evidence(path), formats) if formats else _reader_of(Evidence(path)) is not read_masks)


def covered_by(location: str, scene: Scene) -> Mask:
    """The pixels inside any of a file's ROIs, or not zero in a raster."""
    if location.startswith(DEMO_PREFIX):
        return covered_by_any(open_rois(location, scene))
    with existing(split_part(location)[0]) as path:
        return union((shape for each in read_features(path, scene) for shape in each.shapes), (scene.rows, scene.cols))


def save_rois(path: Path, rois: Sequence[Roi], scene: Scene) -> list[Notice]:
    """The caller has agreed to replace `path`; its companions, such as a header, go with it."""
    suffix = path.suffix.lower()
    if suffix not in (*VECTOR_SUFFIXES, ".tif", ".tiff", ".img"):
        raise InputError(f"ROIs cannot be written as '{suffix}'. Choose from {', '.join(EXPORT_KINDS.values())}.")
    if suffix == ".gpkg" and path.is_symlink():
        path = path.resolve()
    notices: list[Notice] = []
    with staged_with_companions(path, notices.append, inputs=scene.source.files) as staging:
        if suffix == ".gpkg":
            with layer_beside_others(path, staging) as layer:
                write_vectors(staging, rois, scene, layer)
        else:
            (write_vectors if suffix in VECTOR_SUFFIXES else write_masks)(staging, rois, scene)
    return notices


def place_kinds(scene: Scene) -> dict[str, str]:
    """Give the patterns of the files that `save_places` can write for a scene, by description."""
    kinds = {".gpkg": "GeoPackage", ".kml": "KML"}
    return {"CSV": "*.csv"} | {kinds[suffix]: f"*{suffix}" for suffix in field_suffixes(scene)}


def save_places(path: Path, table: Table, scene: Scene, inputs: Sequence[Path]) -> None:
    """Write a table of places at a path that the caller has agreed to replace. A GeoPackage keeps its other layers."""
    if f"*{(suffix := path.suffix.lower())}" not in (patterns := place_kinds(scene).values()):
        raise InputError(f"These places cannot be written as '{suffix}'. Choose from {', '.join(patterns)}.")
    with staged_file(path, inputs=inputs) as staging:
        if suffix == ".csv":
            write_table(staging, [table.headings, *table.rows])
        elif suffix == ".gpkg":
            with layer_beside_others(path, staging, table.key) as layer:
                write_points(staging, replace(table, key=layer), scene)
        else:
            write_points(staging, table, scene)


def _reader_of(evidence: Evidence) -> Reader:
    """Where ROIs are asked for, each reader is the one to say what a file of its ending lacks."""
    found = format_of(evidence, ROI_FORMATS)
    if evidence.members and not found:
        raise InputError(f"{evidence.path.name} holds no shapefile, GeoPackage, KML or GeoJSON file.")
    by_ending: dict[str, Reader] = {
        **dict.fromkeys(TEXT_SUFFIXES, read_points),
        ".json": read_geojson,
        ".xml": read_envi_rois,
    }
    return found.read if found else by_ending.get(evidence.suffix, read_masks)


def read_features(path: Path, scene: Scene) -> list[Feature]:
    """Read a file's shapes or points in a scene's pixels. Rows that give no position are left out."""
    return read_features_with_notices(path, scene)[0]


def read_features_with_notices(path: Path, scene: Scene) -> tuple[list[Feature], tuple[Notice, ...]]:
    """As `read_features`, with a notice that names the rows that were left out."""
    listed = _features_in(path, scene)
    features, unplaced = [each for each in listed if not each.unplaced], [it.unplaced for it in listed if it.unplaced]
    shapes = (shape for feature in features for shape in feature.shapes)
    vertices = sum(sum(map(len, (each.points, *each.holes))) if isinstance(each, Outline) else 1 for each in shapes)
    if vertices > MOST_VERTICES:
        raise InputError(
            f"{path.name} has {vertices:,} vertices and points, and the limit is {MOST_VERTICES:,}. "
            "Simplify its shapes, or clip them to the scene."
        )
    text = f"Left out of {path.name} for having no position: {first_few(unplaced, MOST_NAMED)}."
    return features, (note(text),) * bool(unplaced)


def _features_in(path: Path, scene: Scene) -> list[Feature]:
    read, crop = _reader_of(Evidence(path)), scene.overrides.crop
    if read is read_masks and crop and scene.as_read:
        # A raster may be of the scene before its crop.
        with suppress(InputError):
            whole = read_features(path, scene.as_read)
            return [replace(each, shapes=[shape.moved(-crop[2], -crop[0]) for shape in each.shapes]) for each in whole]
    if scene.control_points and scene.georeference:
        # A file for such a scene may be on the map, or else in its own pixels.
        with suppress(InputError):
            features = read(path, scene)
            if union([shape for each in features for shape in each.shapes], (scene.rows, scene.cols)).any():
                return features
        return read(path, scene.unplaced())
    if scene.swath is None:
        return read(path, scene)
    # A file for a swath may be on its map grid, or else in its own pixels.
    grid, features = scene.swath.rows.shape, []
    map_scene = Scene(scene.name, ArrayCube(scene.swath.rows[:, :, None]), scene.source, georeference=scene.swath.grid)
    with suppress(InputError):
        for found in read(path, map_scene) if read not in [each.read for each in IN_PIXELS] else ():
            covered = union(found.shapes, grid) & (scene.swath.rows >= 0)
            mask = np.zeros((scene.rows, scene.cols), bool)
            mask[scene.swath.rows[covered], scene.swath.cols[covered]] = True
            features += [replace(found, shapes=[Pixels.of(mask)])] * bool(mask.any())
    return features or read(path, scene)
