"""Tiles that open as one scene, and what keeps them so."""

import shutil
import sys

import numpy as np
import pytest
from rasterio import Affine
from rasterio.warp import calculate_default_transform, reproject

from algorithms.errors import InputError
from app.formats.cubes.mosaic import open_joined
from app.formats.cubes.opening import open_scene
from app.formats.projects.reader import MissingCubeError, open_project
from app.formats.projects.writer import save_project
from app.model.notice import doubts_in, texts_of
from app.model.project import Project
from tests.support.dates import terrain, write_date, write_spectra, write_tiles
from tests.support.real_data import JASPER, real
from tests.support.scenes import planes_in, rms, run_tool, write_envi, write_geotiff


def joined(files):
    return open_joined(list(map(str, files)))


def test_tiles_give_the_whole_scene_in_the_firsts_brightness(tmp_path):
    cube, tiles = terrain()[0], write_tiles(tmp_path, terrain()[0])
    mosaic = joined(tiles)
    assert np.allclose(mosaic.read(), cube, atol=1e-5)
    assert mosaic.georeference == open_scene(str(tiles[0])).georeference
    assert "by factors of 0.833 to 1.18" in " ".join(texts_of(mosaic.notices))
    last_first = joined(tiles[::-1])
    assert np.allclose(last_first.read(), 1.1 * cube, atol=1e-5)
    assert last_first.georeference == mosaic.georeference
    assert np.array_equal(
        mosaic.read(slice(3, 70, 7), slice(30, 60, 4), [9, 2]), mosaic.read()[3:70:7, 30:60:4][..., [9, 2]]
    )


@pytest.mark.long
def test_tiles_of_jasper_ridge_give_the_whole_scenes_fractions(tmp_path):
    whole = open_scene(str(real(JASPER)))
    mosaic = joined(write_tiles(tmp_path, whole.read(), wavelengths=np.linspace(400, 2450, 198)))
    model = run_tool("spice", whole).model
    assert rms(model.apply(mosaic.read()).fractions - model.apply(whole.read()).fractions) < 0.001


def test_each_pixel_comes_whole_from_the_first_file_that_has_it(tmp_path):
    cube = terrain()[0]
    first, second = cube[:, :60].copy(), cube[:, 30:].copy()
    first[10:20, 40:50], second[40:50, 5:15] = np.nan, 0.9
    mosaic = joined([write_date(tmp_path, "a", first), write_date(tmp_path, "b", second, left=30)])
    assert np.array_equal(mosaic.read(), cube)


def test_tiles_that_only_touch_are_joined_as_they_are(tmp_path):
    cube = terrain()[0]
    mosaic = joined(write_tiles(tmp_path, cube, (1, 1, 1, 1), overlap=0)[:3])
    assert np.array_equal(mosaic.read()[:36], cube[:36]) and np.isnan(mosaic.read()[36:, 45:]).all()
    assert "Not levelled to tile0.hdr" in " ".join(texts_of(mosaic.notices))


def test_another_projection_is_warped_by_the_nearest_pixel(tmp_path):
    cube, own = terrain()[0], Affine(30, 0, 360_000, 0, -30, 5_810_000)
    bounds = (360_900, 5_810_000 - 30 * 72, 362_700, 5_810_000)
    grid, cols, rows = calculate_default_transform("EPSG:32633", "EPSG:4326", 240, 288, *bounds)
    warped = np.full((28, rows, cols), np.nan, np.float32)
    systems = {"src_crs": "EPSG:32633", "dst_crs": "EPSG:4326", "dst_nodata": np.nan}
    reproject(1.2 * cube.transpose(2, 0, 1), warped, src_transform=own, dst_transform=grid, **systems)
    second = write_geotiff(tmp_path / "b.tif", warped.transpose(1, 2, 0), grid, "EPSG:4326")
    mosaic = joined([write_date(tmp_path, "a", cube[:, :45]), second])
    left, top = mosaic.georeference.to_pixels(np.array([[360_000.0, 5_810_000]]))[0].round().astype(int)
    assert np.allclose(mosaic.read()[top : top + 72, left : left + 90], cube, atol=1e-5)


def test_files_that_cannot_be_joined_are_refused_with_the_cause(tmp_path):
    cube = terrain()[0]
    first = write_date(tmp_path, "a", cube)
    for other, cause in (
        (write_envi(tmp_path, cube), "no map position"),
        (write_date(tmp_path, "far", cube, 9000, 9000), "so far apart"),
        (write_date(tmp_path, "heat", cube, wavelengths=np.linspace(8000, 11000, 28)), "too few bands"),
        (write_date(tmp_path, "scaled", cube * 10_000, left=90), "other units"),
    ):
        with pytest.raises(InputError, match=cause):
            joined([first, other])


def test_overrides_of_stored_values_apply_to_each_file(tmp_path, endmix):
    cube = terrain()[0]
    first, second = 100 * cube[:, :60], 120 * cube[:, 30:]
    first[:, 50:] = second[:5] = 255
    files = write_date(tmp_path, "a", first), write_date(tmp_path, "b", second, left=30)
    for pixel, wanted in (("30,55", cube[30, 55]), ("2,70", np.full(28, np.nan))):
        facts = endmix.info(*files, "--mosaic", "--no-data=255", "--scale=0.01", f"--pixel={pixel}")
        assert np.allclose(np.array(facts["pixel"], float), wanted, atol=1e-5, equal_nan=True)


def test_a_run_and_its_recipe_map_the_mosaic(tmp_path, endmix):
    tiles, spectra = write_tiles(tmp_path, terrain()[0]), write_spectra(tmp_path)
    endmix.run("unmix", write_date(tmp_path, "whole", terrain()[0]), tmp_path / "one", endmembers=spectra)
    report = endmix.run("unmix", tmp_path / "tile*", tmp_path / "joined", "--mosaic", endmembers=spectra)
    endmix("run", *tiles, "--recipe", tmp_path / "joined/recipe.json", "--out", tmp_path / "again")
    assert report["mapped_hectares"] == pytest.approx(72 * 90 * 0.09)
    for folder in ("joined", "again"):
        assert rms(planes_in(tmp_path / folder, "fractions") - planes_in(tmp_path / "one", "fractions")) < 1e-3


@pytest.mark.skipif(sys.platform == "win32", reason="Windows lets nobody change or move a mapped file")
def test_a_project_keeps_it_when_moved_and_knows_a_changed_tile(tmp_path):
    (home := tmp_path / "home").mkdir()
    mosaic = joined(write_tiles(home, terrain()[0]))
    save_project(home / "work.endmix", Project((mosaic,)), {})
    values, moved = mosaic.read(), shutil.move(home, tmp_path / "moved")
    (scene,) = open_project(str(moved / "work.endmix"))[0].scenes
    assert np.array_equal(scene.read(), values) and scene.notices == mosaic.notices
    write_tiles(moved, terrain()[0], (1, 0.85, 1.2, 2))
    with pytest.raises(MissingCubeError, match="values differ"):
        open_project(str(moved / "work.endmix"))


@pytest.mark.skipif(sys.platform == "win32", reason="Windows lets nobody change or move a mapped file")
def test_a_project_asks_for_the_very_tile_that_is_lost(tmp_path):
    tiles = write_tiles(tmp_path, terrain()[0])
    mosaic = joined(tiles)
    save_project(project := tmp_path / "work.endmix", Project((mosaic,)), {})
    values = mosaic.read()
    (elsewhere := tmp_path / "elsewhere").mkdir()
    for file in list(tmp_path.glob("tile[23].*")):
        shutil.move(file, elsewhere)
    with pytest.raises(MissingCubeError, match=r"tile2\.hdr is no longer") as lost:
        open_project(str(project))
    with pytest.raises(MissingCubeError, match=r"tile3\.hdr is not the cube") as wrong:
        open_project(str(project), {lost.value.key: str(elsewhere / "tile3.hdr")})
    assert wrong.value.key == lost.value.key
    (scene,) = open_project(str(project), {lost.value.key: str(elsewhere / lost.value.name)})[0].scenes
    assert np.array_equal(scene.read(), values)


@pytest.mark.parametrize("clouded", [0, 1])
def test_an_overlap_that_is_all_cloud_levels_nothing(tmp_path, clouded):
    cube, cubes = terrain()[0], np.array([terrain()[0]] * 2)
    cubes[clouded, :, 40:50] = np.random.default_rng(0).normal(0.8, 0.05, (72, 10, 1))
    mosaic = joined([write_date(tmp_path, "a", cubes[0, :, :50]), write_date(tmp_path, "b", cubes[1, :, 40:], left=40)])
    assert np.array_equal(mosaic.read()[:, 50:], cube[:, 50:])


def test_levelling_can_be_switched_off(tmp_path, endmix):
    facts = endmix.info(*write_tiles(tmp_path, terrain()[0]), "--mosaic", "--levelling=off", "--pixel=70,88")
    assert np.allclose(facts["pixel"], 1.1 * terrain()[0][70, 88], atol=1e-5)


def test_files_that_add_no_ground_are_doubted(tmp_path):
    mosaic = joined([write_date(tmp_path, name, terrain()[0]) for name in "ab"])
    assert "add nothing" in doubts_in(mosaic.notices)[0]
