import json
from functools import cache
from itertools import starmap

import numpy as np
import pytest
from rasterio import Affine
from rasterio.warp import Resampling, calculate_default_transform, reproject

from algorithms.errors import InputError
from algorithms.sharpening.images import Image
from algorithms.sharpening.registration import register
from algorithms.sharpening.warp import Warp, lattice
from algorithms.unmixing.linear import unmix
from app.formats.cubes.opening import open_scene
from app.model.georeference import Georeference, SwathLookup
from app.samples.terrain import terrain_truth
from tests.support.real_data import JASPER, jasper_reflectance, paris, real, reference
from tests.support.scenes import (
    block_means,
    cubic_upsampled,
    displaced,
    envi_list,
    mixed_cube,
    open_raster,
    read_raster,
    rms,
    run_tool,
    scene_of,
    seen_by,
    sharpened,
    write_envi,
    write_geotiff,
)

UTM, COARSE_UTM = (Affine(size, 0, 368_000, 0, -size, 5_806_000) for size in (10, 40))


@cache
def landscape():
    """A simulated cube of 120 × 144 × 46, its wavelengths, and its Landsat image."""
    wavelengths, spectra, fractions = terrain_truth((120, 144))
    cube, wavelengths = fractions @ spectra[:, ::3], wavelengths[::3]
    return cube, wavelengths, seen_by("tm", cube, wavelengths)


def test_jasper_meets_the_papers_claim_and_degrades_back():
    cube, wavelengths = jasper_reflectance()
    coarse = block_means(cube, 4)
    result, fine = sharpened(coarse, seen_by("tm", cube, wavelengths))
    assert result.figures["registration"] == "aligned"
    assert rms(fine - cube) < 0.006
    assert np.abs(block_means(fine, 4) - coarse).max() < 1e-4
    planes = [unmix(each, reference(JASPER)[0] / 2).fractions for each in (cube, fine, cubic_upsampled(coarse, 4))]
    assert rms(planes[1] - planes[0]) < rms(planes[2] - planes[0]) / 3


def test_the_real_pair_of_paris():
    hyperion, ali = paris()
    assert rms(sharpened(block_means(hyperion, 3), ali)[1] - hyperion) < 0.031


def test_the_real_panchromatic_pair_from_one_file(endmix, tmp_path):
    path = real("paris_hyperion_ali/paris_data_hs_pan.mat")
    report = endmix.run("crisp", path, tmp_path, "--variable", "HSim", sharp=path)
    fine = read_raster(tmp_path / "sharpened.img")
    assert fine.shape == (216, 174, 128)
    assert np.isfinite(fine).all()
    assert report["ratio"] == pytest.approx(3)


@pytest.mark.parametrize("sensor", ["tm", "pan"])
@pytest.mark.parametrize(("shift", "degrees"), [((0, 0), 0), ((1.3, -2.2), 0), ((-8, 8), 0), ((5.5, -7), 1)])
def test_known_shifts_and_turns_are_recovered(sensor, shift, degrees):
    cube, wavelengths, _ = landscape()
    sharp, truth = displaced(seen_by(sensor, cube, wavelengths), shift, degrees)
    found = register(Image.of(block_means(cube, 4)), Image.of(sharp), Warp.stretching((120, 144), (30, 36)))
    points = lattice((120, 144), 7)
    assert np.linalg.norm(4 * found.warp(points) - truth(points), axis=1).max() < 0.25
    assert found.outcome == ("moved" if any(shift) else "aligned")


@pytest.mark.parametrize("spoil", [np.flipud, np.fliplr, np.ones_like])
def test_images_that_do_not_match_are_left_alone(spoil):
    cube, _, sharp = landscape()
    result, fine = sharpened(block_means(cube, 4), spoil(sharp))
    assert result.figures["registration"] == "unreliable"
    assert result.figures["shift"] == [0, 0]
    assert any("unreliable" in notice.text for notice in result.notices)
    np.testing.assert_allclose(block_means(fine, 4), block_means(cube, 4), atol=1e-4)


def test_any_ratio_gives_back_the_cube():
    cube, _, sharp = landscape()

    def degraded(fine):
        return block_means(fine[:, :140].repeat(2, 0).repeat(2, 1), 5)

    fine = sharpened(degraded(cube), sharp[:, :140])[1]
    assert rms(fine - cube[:, :140]) < 0.001
    np.testing.assert_allclose(degraded(fine), degraded(cube), atol=1e-4)


def test_no_data_in_either_image_stays_where_it_is():
    cube, _, sharp = landscape()
    coarse, sharp, expected = block_means(cube, 4), sharp.copy(), np.zeros((120, 144), bool)
    coarse[3:6, 7:9], sharp[50:61, 90:103], coarse[:, :, 5] = np.nan, np.nan, np.nan
    expected[12:24, 28:36] = expected[50:61, 90:103] = True
    result, fine = sharpened(scene_of(coarse, bad_bands=frozenset({5})), sharp)
    assert result.product.bad_bands == {5}
    np.testing.assert_array_equal(np.isnan(fine[:, :, 0]), expected)
    assert rms(fine - cube) < 0.003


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


@pytest.mark.parametrize("blur", ["area", "gaussian"])
def test_the_self_test_beats_upsampling(blur):
    cube, wavelengths, _ = landscape()
    figures = run_tool("crisp-test", scene_of(cube, wavelengths_nm=wavelengths), sensor="ikonos", blur=blur).figures
    assert figures["rms_error"] < figures["rms_error_upsampled"] / 3
    if blur == "area":
        peer = rms(cubic_upsampled(block_means(cube, 4), 4) - cube)
        assert figures["rms_error_upsampled"] == pytest.approx(peer, rel=0.1)


def test_normalised_differences():
    cube = np.random.default_rng(0).random((4, 5, 3))
    scene = scene_of(cube, wavelengths_nm=np.array([870.0, 555, 650]))
    np.testing.assert_allclose(
        run_tool("ndvi", scene).planes[0].data[0], (cube[..., 0] - cube[..., 2]) / cube[..., ::2].sum(2), atol=1e-6
    )
    assert run_tool("ndvi", scene_of(cube), first=2, second=1).figures["bands"] == [1, 0]
    with pytest.raises(InputError, match="no good band near 1610"):
        run_tool("ndvi", scene, index="ndmi")
    with pytest.raises(InputError, match="no wavelengths"):
        run_tool("ndvi", scene_of(cube))


@pytest.mark.parametrize(("form", "suffix"), [("envi", "hdr"), ("geotiff", "tif")])
def test_the_written_cube_keeps_its_bad_bands_and_widths(form, suffix, endmix, tmp_path):
    fine = mixed_cube((24, 32), bands=6)[0]
    lists = {"wavelength": range(400, 1000, 100), "fwhm": [9] * 6, "bbl": [1, 1, 0, 1, 1, 1]}
    cube = write_envi(tmp_path, block_means(fine, 2), extra="".join(starmap(envi_list, lists.items())))
    endmix.run(
        "crisp", cube, tmp_path / "out", f"--format={form}", sharp=write_envi(tmp_path, fine[..., :2], name="ms")
    )
    written = open_scene(str(tmp_path / f"out/sharpened.{suffix}"))
    assert (written.bad_bands, list(written.fwhm_nm)) == ({2}, [9] * 6)
