import json

import numpy as np
import pyogrio
import pytest
import rasterio
import shapely
from rasterio.features import rasterize
from rasterio.warp import transform_geom

from algorithms import InputError
from app.engine.roi_measures import measure_rois
from app.engine.work import complete
from app.formats.cubes.opening import open_scene
from app.formats.rois.opening_and_saving import open_rois, save_rois
from app.model.roi import Outline, Pixels, Roi
from tests.support.scenes import HOSTILE_NAME, mixed_cube, open_raster, write_envi

ROTATED = "map info = {UTM, 1, 1, 368000, 5806000, 10, 10, 33, North, WGS-84, rotation=20}\n"
BOX = {"type": "Polygon", "coordinates": [[[3, 2], [9, 2], [9, 6], [3, 6], [3, 2]]]}


def scene_in(folder, extra=""):
    return open_scene(str(write_envi(folder, mixed_cube(bands=4)[0], extra=extra)))


def area_of(roi, scene):
    return complete(measure_rois([roi], scene, None))[0].area_m2


def box_mask():
    mask = np.zeros((24, 30), bool)
    mask[2:6, 3:9] = True
    return mask


@pytest.mark.parametrize("overlapping", [False, True])
@pytest.mark.parametrize("extra", ["", ROTATED], ids=["pixels", "rotated"])
@pytest.mark.parametrize("suffix", [".geojson", ".shp", ".gpkg", ".tif", ".img"])
def test_every_format_gives_back_the_same_pixels(tmp_path, suffix, extra, overlapping):
    scene, speckle = scene_in(tmp_path, extra), np.random.default_rng(0).random((24 if overlapping else 8, 9)) > 0.5
    ring = (
        ("add", Outline("ellipse", np.array([[4.0, 9], [28, 23]]))),
        ("subtract", Outline("rectangle", np.array([[12.0, 14], [18, 17]]))),
    )
    rois = [
        Roi("ring", "#112233", scene.id, (24, 30), ring),
        Roi("dots", "#aabbcc", scene.id, (24, 30), (("add", Pixels(0, 5, speckle)),)),
    ]
    save_rois(tmp_path / f"out{suffix}", rois, scene)
    read = open_rois(str(tmp_path / f"out{suffix}"), scene)
    assert [roi.name for roi in read] == ["ring", "dots"]
    np.testing.assert_array_equal([roi.mask for roi in read], [roi.mask for roi in rois])
    assert overlapping or [roi.colour for roi in read] == ["#112233", "#aabbcc"]


@pytest.mark.parametrize("suffix", [".geojson", ".shp", ".gpkg"])
def test_gdal_puts_exported_outlines_on_the_same_pixels(tmp_path, suffix):
    scene = scene_in(tmp_path, ROTATED)
    save_rois(
        tmp_path / f"out{suffix}",
        [Roi(HOSTILE_NAME, "#112233", scene.id, (24, 30), (("add", Pixels.of(box_mask())),))],
        scene,
    )
    facts, _, geometries, columns = pyogrio.raw.read(tmp_path / f"out{suffix}")
    with rasterio.open(tmp_path / "cube.img") as cube:
        outline = transform_geom(facts["crs"], cube.crs, shapely.from_wkb(geometries[0]).__geo_interface__)
        np.testing.assert_array_equal(rasterize([outline], cube.shape, transform=cube.transform), box_mask())
    assert columns[0][0] == HOSTILE_NAME


@pytest.mark.parametrize(("crs", "stated"), [("EPSG:4326", False), ("EPSG:3035", True), ("EPSG:32633", False)])
def test_geojson_is_reprojected(tmp_path, crs, stated):
    scene = scene_in(tmp_path, ROTATED)
    on_map = {
        "type": "Polygon",
        "coordinates": [[scene.georeference.to_map(*point) for point in BOX["coordinates"][0]]],
    }
    document = {
        "type": "Feature",
        "properties": {"Name": "plot"},
        "geometry": transform_geom("EPSG:32633", crs, on_map),
    }
    document |= (
        {"crs": {"type": "name", "properties": {"name": f"urn:ogc:def:crs:{crs.replace(':', '::')}"}}} if stated else {}
    )
    (tmp_path / "a.geojson").write_text(json.dumps(document), encoding="utf-16")
    (roi,) = open_rois(str(tmp_path / "a.geojson"), scene)
    assert (roi.name, area_of(roi, scene)) == ("plot", pytest.approx(2400))
    np.testing.assert_array_equal(roi.mask, box_mask())


def test_a_finer_mask_is_brought_to_the_scenes_grid(tmp_path):
    scene = scene_in(tmp_path, ROTATED)
    grid = rasterio.Affine.from_gdal(*scene.georeference.transform) @ rasterio.Affine(1 / 3, 0, 1, 0, 1 / 3, 1)
    with open_raster(
        tmp_path / "m.tif",
        "w",
        driver="GTiff",
        width=60,
        height=30,
        count=1,
        dtype="uint8",
        crs="EPSG:32633",
        transform=grid,
    ) as mask:
        mask.write(np.kron(box_mask()[1:11, 1:21], np.full((3, 3), 255)).astype("uint8"), 1)
    np.testing.assert_array_equal(open_rois(str(tmp_path / "m.tif"), scene)[0].mask, box_mask())


def test_the_area_of_a_grid_in_degrees(tmp_path):
    scene = scene_in(tmp_path, "map info = {Geographic Lat/Lon, 1, 1, 13, 52, 0.001, 0.001, WGS-84}\n")
    corners = {
        "type": "Polygon",
        "coordinates": [[scene.georeference.to_map(*point) for point in BOX["coordinates"][0]]],
    }
    equal_area = shapely.geometry.shape(transform_geom("EPSG:4326", "EPSG:3035", corners)).area
    assert area_of(Roi("", "", "", (24, 30), (("add", Pixels.of(box_mask())),)), scene) == pytest.approx(
        equal_area, rel=1e-3
    )


@pytest.mark.parametrize(
    ("name", "contents", "cause"),
    [
        ("a.geojson", "{not json", "not valid GeoJSON"),
        ("a.geojson", '{"type": "Polygon", "coordinates": [[[1, 2]]]}', "not valid GeoJSON"),
        ("a.geojson", '{"type": "Point", "coordinates": [500000, 4000000]}', "No ROI in a.geojson covers"),
        ("a.shp", "plain text", "not in the ESRI Shapefile format"),
        ("a.gpkg", "SQLite format 3 and nothing more", "cannot be read"),
    ],
)
def test_bad_roi_files(tmp_path, name, contents, cause):
    (tmp_path / name).write_text(contents)
    with pytest.raises(InputError, match=cause):
        open_rois(str(tmp_path / name), scene_in(tmp_path))
