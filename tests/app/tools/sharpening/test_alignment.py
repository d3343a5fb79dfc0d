import json

import numpy as np
import pytest
from rasterio import Affine
from rasterio.warp import Resampling, calculate_default_transform, reproject

from app.model.georeference import Georeference, SwathLookup
from tests.support.scenes import (
    block_means,
    landscape,
    open_raster,
    read_raster,
    rms,
    scene_of,
    sharpened,
    write_geotiff,
)

UTM, COARSE_UTM = (Affine(size, 0, 368_000, 0, -size, 5_806_000) for size in (10, 40))


@pytest.mark.parametrize("spoil", [np.flipud, np.fliplr, np.ones_like])
@pytest.mark.first_is_enough
def test_images_that_do_not_match_are_left_alone(spoil):
    cube, _, sharp = landscape()
    result, fine = sharpened(block_means(cube, 4), spoil(sharp))
    assert result.figures["registration"] == "unreliable"
    assert result.figures["shift"] == [0, 0]
    assert any("unreliable" in notice.text for notice in result.notices)
    np.testing.assert_allclose(block_means(fine, 4), block_means(cube, 4), atol=1e-4)


@pytest.mark.long
def test_another_projection_and_extent(endmix, tmp_path):
    cube, wavelengths, sharp = landscape()
    write_geotiff(tmp_path / "cube.tif", block_means(cube, 4), COARSE_UTM, "EPSG:32633")
    bounds = (368_200, 5_805_000, 369_200, 5_805_850)
    grid, cols, rows = calculate_default_transform("EPSG:32633", "EPSG:32632", 100, 85, *bounds)

    def on_other_grid(values):
        moved = np.full((values.shape[2], rows, cols), np.nan)
        reproject(values.transpose(2, 0, 1), moved, src_transform=UTM, src_crs="EPSG:32633", dst_transform=grid,
                  dst_crs="EPSG:32632", resampling=Resampling.cubic, dst_nodata=np.nan)  # fmt: skip
        return moved.transpose(1, 2, 0)

    write_geotiff(tmp_path / "sharp.tif", on_other_grid(sharp), grid, "EPSG:32632")
    words = ("--format", "geotiff", "--wavelengths", ",".join(map(str, wavelengths)), "--report", "--sheet")
    report = endmix.run("crisp", tmp_path / "cube.tif", tmp_path / "out", *words, sharp=tmp_path / "sharp.tif")
    assert np.abs(report["shift"]).max() < 0.1
    with open_raster(tmp_path / "out/sharpened.tif") as raster:
        assert raster.crs == "EPSG:32632"
        assert raster.transform.almost_equals(grid)
    assert rms(read_raster(tmp_path / "out/sharpened.tif") - on_other_grid(cube)) < 0.003
    assert endmix.info(tmp_path / "out/sharpened.tif")["wavelengths_nm"] == pytest.approx(wavelengths, abs=0.01)
    longitude, latitude = json.loads((tmp_path / "out/tie_points.geojson").read_text())["features"][0]["geometry"][
        "coordinates"
    ]
    assert (longitude, latitude) == pytest.approx((13.07, 52.38), abs=0.02)


def test_a_swath_is_placed_through_its_lookup():
    cube, _, sharp = landscape()
    rows, cols = np.indices((30, 36))
    swath = SwathLookup(29 - rows, cols, Georeference(COARSE_UTM.to_gdal(), "EPSG:32633"))
    placed = scene_of(sharp, georeference=Georeference(UTM.to_gdal(), "EPSG:32633"))
    assert rms(sharpened(scene_of(block_means(cube, 4)[::-1], swath=swath), placed)[1] - cube) < 0.003


def test_misplaced_images_need_a_tie_point(endmix, tmp_path):
    cube, _, sharp = landscape()
    coarse = write_geotiff(tmp_path / "cube.tif", block_means(cube, 4), COARSE_UTM, "EPSG:32633")
    fine = write_geotiff(tmp_path / "sharp.tif", sharp, Affine(10, 0, 377_000, 0, -10, 5_806_000), "EPSG:32633")
    words = ("run", "crisp", coarse, "--out", tmp_path / "out", "--set", f"sharp={fine}")
    assert "do not overlap" in endmix.refusal(*words)
    assert "outside" in endmix.refusal(*words, "--set", "tie_point=10,12,400,50")
    endmix(*words, "--set", "tie_point=10,12,44,48")
    assert rms(read_raster(tmp_path / "out/sharpened.img") - cube) < 0.002
    assert "swap" in endmix.refusal("run", "crisp", fine, "--out", tmp_path / "no", "--set", f"sharp={coarse}")


def test_a_cube_lends_its_georeferencing_to_an_image_with_none():
    cube, _, sharp = landscape()
    coarse = scene_of(block_means(cube, 4), georeference=Georeference(COARSE_UTM.to_gdal(), "EPSG:32633"))
    assert sharpened(coarse, sharp)[0].product.georeference.transform == pytest.approx(UTM.to_gdal(), abs=1e-6)
