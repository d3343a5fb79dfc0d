"""Chooses the reader or writer for a file of ROIs."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from algorithms.arrays import Mask
from algorithms.errors import InputError
from app.demos.catalog import DEMO_PREFIX, open_demo
from app.formats.paths import TEXT_SUFFIXES, existing
from app.formats.rois.envi_xml import read_envi_rois
from app.formats.rois.point_tables import read_each_point, read_points
from app.formats.rois.rasters import read_masks, write_masks
from app.formats.rois.vectors import DRIVERS, read_geojson, read_layers, write_vectors
from app.formats.safe_writing import staged
from app.model.colours import MARKER_PALETTE, unused_colour
from app.model.cube import ArrayCube
from app.model.ids_and_names import unused_name
from app.model.roi import Feature, Operation, Pixels, Roi, Shape
from app.model.scene import Scene

EXPORT_KINDS = {
    "GeoJSON": "*.geojson",
    "GeoPackage": "*.gpkg",
    "Shapefile": "*.shp",
    "Mask as GeoTIFF": "*.tif",
    "Mask as ENVI": "*.img",
}
IMPORT_PATTERNS = (
    "*.geojson *.json *.gpkg *.shp *.xml *.tif *.tiff *.img *.hdr *.png *.npy *.mat *.gis *.csv *.tsv *.txt"
)
GEOJSON_SUFFIXES = (".geojson", ".json")
VECTOR_SUFFIXES = (*GEOJSON_SUFFIXES, *DRIVERS)
READERS = {
    **dict.fromkeys(GEOJSON_SUFFIXES, read_geojson),
    **dict.fromkeys(DRIVERS, read_layers),
    **dict.fromkeys(TEXT_SUFFIXES, read_points),
    ".xml": read_envi_rois,
}
MOST_EDITABLE_PARTS = 20


def open_rois(location: str, scene: Scene, beside: Sequence[Roi] = ()) -> list[Roi]:
    """Features of one name make one ROI. Names and colours avoid those of the ROIs `beside` them."""
    if location.startswith(DEMO_PREFIX):
        path, features = Path(location), open_demo(location, "rois")
    else:
        with existing(location) as path:
            features = _read_features(path, scene)
    return rois_from(features, path, scene, beside)


def covered_by(location: str, scene: Scene) -> Mask:
    """The pixels inside any of a file's ROIs, or not zero in a raster. A raster may be of the scene before its crop."""
    covered, whole, crop = np.zeros((scene.rows, scene.cols), bool), scene.as_read or scene, scene.overrides.crop
    with existing(location) as path:
        if crop and path.suffix.lower() not in READERS:
            with suppress(InputError):
                return covered_by(location, whole)[crop[0] : crop[1], crop[2] : crop[3]]
        for shape in (shape for feature in _read_features(path, scene) for shape in feature.shapes):
            covered |= shape.mask((scene.rows, scene.cols))
    return covered


def rois_from(features: Sequence[Feature], path: Path, scene: Scene, beside: Sequence[Roi] = ()) -> list[Roi]:
    by_name: dict[str, list[Feature]] = {}
    for feature in features:
        by_name.setdefault(feature.name or path.stem, []).append(feature)
    rois = list(beside)
    for name, group in by_name.items():
        parts: tuple[tuple[Operation, Shape], ...] = tuple(
            ("add", shape) for feature in group for shape in feature.shapes
        )
        colour = group[0].colour or unused_colour([roi.colour for roi in rois], MARKER_PALETTE)
        roi = Roi(unused_name(name, {each.name for each in rois}), colour, scene.id, (scene.rows, scene.cols), parts)
        if roi.pixel_count:
            rois.append(
                roi if len(parts) <= MOST_EDITABLE_PARTS else replace(roi, parts=(("add", Pixels.of(roi.mask)),))
            )
    if len(rois) == len(beside):
        where = "map coordinates" if scene.georeference else "pixels, with x the column and y the row"
        raise InputError(f"No ROI in {path.name} covers a pixel of {scene.name}. Its ROIs should be in {where}.")
    return rois[len(beside) :]


def save_rois(path: Path, rois: Sequence[Roi], scene: Scene) -> None:
    """The caller has agreed to replace `path`; its companions, such as a header, go with it."""
    suffix = path.suffix.lower()
    if suffix not in (*VECTOR_SUFFIXES, ".tif", ".tiff", ".img"):
        raise InputError(f"ROIs cannot be written as '{suffix}'. Choose from {', '.join(EXPORT_KINDS.values())}.")
    with staged(path.parent, overwrite=path.exists(), inputs=scene.source.files) as stage:
        write = write_vectors if suffix in VECTOR_SUFFIXES else write_masks
        write(stage / path.name, rois, scene)


def read_with_fields(path: Path, scene: Scene) -> list[Feature]:
    """Each feature of a vector file, or each row of a table of points."""
    return read_each_point(path, scene) if path.suffix.lower() in TEXT_SUFFIXES else _read_features(path, scene)


def _read_features(path: Path, scene: Scene) -> list[Feature]:
    suffix = path.suffix.lower()
    read = READERS.get(suffix, read_masks)
    if scene.swath is None:
        return read(path, scene)
    # A file for a swath may be on its map grid, or else in its own pixels.
    grid, features = scene.swath.rows.shape, []
    map_scene = Scene(scene.name, ArrayCube(scene.swath.rows[:, :, None]), scene.source, georeference=scene.swath.grid)
    with suppress(InputError):
        for found in read(path, map_scene) if read not in (read_envi_rois, read_points) else ():
            covered = np.any([shape.mask(grid) for shape in found.shapes], axis=0) & (scene.swath.rows >= 0)
            mask = np.zeros((scene.rows, scene.cols), bool)
            mask[scene.swath.rows[covered], scene.swath.cols[covered]] = True
            features += [replace(found, shapes=[Pixels.of(mask)])] * bool(mask.any())
    return features or read(path, scene)
