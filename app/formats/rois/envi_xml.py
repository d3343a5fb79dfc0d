"""ENVI's ROI files."""

from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from algorithms.arrays import Floats
from algorithms.errors import InputError
from app.formats.rois.envi_pixels import placed_pixels
from app.formats.rois.vectors import feature
from app.formats.text_decoding import read_xml
from app.model.roi import Feature, Shape
from app.model.scene import Scene


def read_envi_rois(path: Path, scene: Scene) -> list[Feature]:
    root = read_xml(path)
    if root.tag != "RegionsOfInterest":
        raise InputError(f"{path.name} is not an ENVI ROI file.")
    try:
        return [
            Feature(region.get("name"), _colour(region), _shapes(region, scene, path)) for region in root.iter("Region")
        ]
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{path.name} has coordinates that cannot be understood: {error}") from None


def _colour(region: Element) -> str | None:
    levels = [int(level) for level in region.get("color", "").split(",") if level.strip().isdecimal()]
    return "#{:02x}{:02x}{:02x}".format(*levels) if len(levels) == 3 and max(levels) < 256 else None


def _pairs(coordinates: Element) -> Floats:
    return np.array((coordinates.text or "").split(), float).reshape(-1, 2)


def _shapes(region: Element, scene: Scene, path: Path) -> list[Shape]:
    import shapely

    shapes = []
    for definition in region.iterfind("GeometryDef"):
        crs = definition.findtext("CoordSysStr", "").strip()
        in_pixels = crs.lower() in ("", "none")
        geometries = [shapely.MultiPoint(_pairs(points)) for points in definition.iterfind("Point/Coordinates")]
        for polygon in definition.iter("Polygon"):
            holes = [_pairs(hole) for hole in polygon.iterfind("Interior//Coordinates")]
            geometries += [shapely.Polygon(_pairs(outer), holes) for outer in polygon.iterfind("Exterior//Coordinates")]
        whole = shapely.GeometryCollection(geometries)
        shapes += feature({}, whole, None if in_pixels else crs, scene.unplaced() if in_pixels else scene, path).shapes
    for definition in region.iterfind("PixelDef"):
        reference = " ".join(text for each in definition.iter("SpatialRef") for text in each.itertext())
        shapes += [placed_pixels(_pairs(each), reference, scene, path) for each in definition.iter("Coordinates")]
    return shapes
