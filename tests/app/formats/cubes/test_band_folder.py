"""Any set of single-band rasters opens as one scene, and nothing else is stacked in silence."""

import numpy as np
import pytest

from algorithms.errors import InputError
from app.formats.cubes.choices import SeveralCubesError
from app.formats.cubes.opening import open_alone, open_scene
from app.formats.projects.reader import open_project
from app.formats.projects.writer import save_project
from app.model.dates import date_of
from app.model.notice import doubts_in, texts_of
from app.model.project import Project
from tests.support.band_products import grid_of, write_band_folder
from tests.support.product_files import CUBE, GRID, write_landsat, write_raster
from tests.support.scenes import open_raster, read_raster, write_envi


def said(scene):
    return " ".join(texts_of(scene.notices))


@pytest.mark.parametrize(
    ("pattern", "names", "wavelengths"),
    [
        ("field_{}.tif", ("B1", "B2", "B8", "B8A", "B10"), None),
        ("{}.tif", ("B01_aerosol", "B02_blue", "B03_green", "B05_vre", "B11_swir1"), None),
        ("ortho_{}_20230612.tif", ("blue", "green", "red", "red_edge", "nir"), None),
        ("IMG_0007_{}.tif", (1, 2, 3, 10, 11), None),
        ("{}.tif", ("a", "c", "d", "x", "y"), None),
        ("leaf, 2_{}_cal.tif", ("450nm", "550nm", "900nm", "2010nm", "2020nm"), [450, 550, 900, 2010, 2020]),
        ("{}.tif", ("b3_450nm", "b1_550nm", "b2_650nm", "b5_750nm", "b4_850nm"), [450, 550, 650, 750, 850]),
    ],
)
def test_a_folder_opens_in_order_without_its_masks_and_previews(tmp_path, pattern, names, wavelengths):
    write_band_folder(tmp_path, names, pattern)
    write_raster(tmp_path / pattern.format("cloud_mask"), np.ones((6, 9), "u1"))
    write_raster(tmp_path / "preview.png", np.ones((6, 9, 3), "u1"), "PNG", grid=None)
    scene = open_scene(str(tmp_path))
    for each in (scene, open_scene(scene.source.with_its_part)):
        np.testing.assert_array_equal(each.read(), CUBE[..., :5])
        assert (each.georeference.transform, doubts_in(each.notices)) == (GRID, [])
        assert (each.wavelengths_nm is None) if wavelengths is None else each.wavelengths_nm.tolist() == wavelengths
    assert all(name in said(scene) for name in ("cloud_mask", "preview.png"))


def test_each_file_keeps_its_type_scale_no_data_and_wavelength(tmp_path):
    counts, expected = np.round(CUBE * 200), np.round(CUBE[..., :3] * 200) / 200
    for at, (dtype, fill, nm) in enumerate([("u1", 255, 850), ("i2", -9999, 650), ("f4", -3.4e38, 450)]):
        plane = counts[..., 2 - at].astype(dtype)
        plane[0, at], expected[0, at, 2 - at] = fill, np.nan
        with open_raster(write_raster(tmp_path / f"B{at}.tif", plane, nodata=fill), "r+") as raster:
            raster.scales = [1 / 200]
            raster.update_tags(1, wavelength=nm, wavelength_units="nm", fwhm=20)
    scene = open_scene(str(tmp_path))
    np.testing.assert_allclose(scene.read(), expected, rtol=1e-6)
    assert (scene.wavelengths_nm.tolist(), scene.fwhm_nm.tolist()) == ([450, 650, 850], [20] * 3)


def test_envi_bands_stack_too(tmp_path):
    for at in range(3):
        write_envi(tmp_path, CUBE[..., at : at + 1], name=f"B{at + 1}")
    np.testing.assert_array_equal(open_scene(str(tmp_path)).read(), CUBE[..., :3])


@pytest.mark.parametrize(
    ("part", "planes"),
    [
        ("field_B8.tif,field_B1.tif,field_B2.tif", [2, 0, 1]),
        ("B10,B2,B1", [4, 1, 0]),
        ("*_B?.tif", [0, 1, 2]),
        ("B8A", [3]),
    ],
)
def test_a_list_or_a_pattern_chooses(tmp_path, part, planes):
    write_band_folder(tmp_path)
    np.testing.assert_array_equal(open_scene(f"{tmp_path}#{part}").read(), CUBE[..., planes])
    with pytest.raises(InputError, match="has no image 'B9'"):
        open_scene(str(tmp_path), f"{part},B9")


def test_another_grid_is_left_out_and_doubted_unless_it_is_listed(tmp_path):
    write_band_folder(tmp_path, ("B1", "B2"))
    write_raster(tmp_path / "field_B3.tif", CUBE[..., 2].repeat(2, 0).repeat(2, 1), grid=grid_of(15))
    write_raster(tmp_path / "field_B4.tif", CUBE[..., 3], grid=(GRID[0] + 30, *GRID[1:]))
    scene = open_scene(str(tmp_path))
    assert (scene.bands, "field_B3.tif, field_B4.tif" in doubts_in(scene.notices)[0]) == (2, True)
    np.testing.assert_allclose(open_scene(str(tmp_path), "B1,B2,B3").read(), CUBE[..., :3], rtol=1e-6)
    with pytest.raises(InputError, match="same ground"):
        open_scene(str(tmp_path), "B1,B2,B4")
    (tmp_path / "field_B2.tif").write_bytes(b"II*\0cut")
    with pytest.raises(InputError, match=r"field_B2\.tif is damaged"):
        open_scene(str(tmp_path))


@pytest.mark.parametrize("pattern", ["{scene}_{{}}.tif", "{{}}_{scene}.tif"])
@pytest.mark.parametrize("scenes", [("20200105", "20210105"), ("north", "south")])
def test_several_scenes_are_a_choice(tmp_path, pattern, scenes):
    files = [write_band_folder(tmp_path, ("B1", "B2", "B3"), pattern.format(scene=each)) for each in scenes]
    for variable in (None, "*.tif"):
        with pytest.raises(SeveralCubesError) as asked:
            open_scene(str(tmp_path), variable)
        assert [list(open_scene(str(tmp_path), each).source.files) for each in asked.value.choices] == files
    assert "several" in doubts_in(open_scene(str(tmp_path), ",".join(it.name for it in files[0] + files[1])).notices)[0]
    assert date_of(open_scene(str(tmp_path), asked.value.choices[1])) in ("2021-01-05", "")


@pytest.mark.parametrize("dates", [("2019", "2020", "2021"), ("2020-01-05", "2020-02-05"), ("20200105", "20200205")])
def test_dates_are_no_bands(tmp_path, dates):
    first, *_ = write_band_folder(tmp_path, dates, "cover_{}.tif")
    with pytest.raises(InputError, match="several dates"):
        open_scene(str(tmp_path))
    assert "several dates" in doubts_in(open_scene(str(tmp_path), "cover*").notices)[0]
    assert not open_scene(str(first)).notices


def test_one_band_of_several_scenes_is_doubted(tmp_path):
    write_band_folder(tmp_path, ("north", "south"), "{}_red.tif")
    assert "several scenes" in doubts_in(open_scene(str(tmp_path)).notices)[0]


def test_tiles_and_cubes_are_no_bands(tmp_path):
    for at in range(3):
        write_raster(tmp_path / f"cube_{at}.tif", CUBE)
    with pytest.raises(InputError, match="a folder that holds no"):
        open_scene(str(tmp_path))
    for at in range(3):
        tile = write_raster(tmp_path / f"tile_{at}.tif", CUBE[..., 0], grid=(GRID[0] + 270 * at, *GRID[1:]))
    with pytest.raises(InputError, match="join tiles"):
        open_scene(str(tmp_path))
    assert not open_scene(str(tile)).notices


def test_one_band_hints_at_the_rest_but_not_as_a_mask(tmp_path):
    scene = open_scene(band := str(write_band_folder(tmp_path)[1]))
    assert "field_B1.tif, field_B8.tif" in said(scene)
    assert not open_alone(band, scene).notices


def test_a_link_out_of_the_folder_is_refused_as_a_band_and_does_not_stop_another_from_opening(tmp_path):
    files = write_band_folder(tmp_path / "own")
    files[0].symlink_to(files[0].rename(tmp_path / "private.tif"))
    with pytest.raises(InputError, match="outside its own folder"):
        open_scene(str(tmp_path / "own"))
    assert open_scene(str(files[1])).bands == 1


def test_a_products_bands_chosen_as_files_are_doubted_as_counts(tmp_path):
    write_landsat(tmp_path)
    assert "holds counts" in doubts_in(open_scene(f"{tmp_path}#*_B?.TIF").notices)[0]


def test_a_project_keeps_its_bands_when_the_folder_gains_files(tmp_path):
    write_band_folder(tmp_path / "bands")
    save_project(tmp_path / "work.endmix", Project((open_scene(str(tmp_path / "bands")),)), {})
    write_raster(tmp_path / "bands/field_B3.tif", CUBE[..., 9])
    np.testing.assert_array_equal(open_project(str(tmp_path / "work.endmix"))[0].scenes[0].read(), CUBE[..., :5])


@pytest.mark.parametrize("part", ["", "#*_B?.tif", "#B8,B2,B1"])
def test_a_recipe_replays_on_this_folder_and_on_one_like_it(endmix, tmp_path, part):
    write_band_folder(tmp_path / "june")
    write_band_folder(tmp_path / "july", pattern="later_{}.tif")
    endmix("run", "pca", f"{tmp_path}/june{part}", "--set=components=2", "--out", tmp_path / "first")
    for month in ("june", "july"):
        endmix(
            "run",
            "--recipe",
            tmp_path / "first/recipe.json",
            tmp_path / month,
            "--out",
            out := tmp_path / f"{month} again",
        )
        np.testing.assert_array_equal(*(read_raster(each / "components.img") for each in (out, tmp_path / "first")))
