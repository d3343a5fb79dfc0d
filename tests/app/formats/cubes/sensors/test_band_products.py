"""Sentinel-2 L1C, HLS and older Landsat open whole and scaled, from any of their files."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

from algorithms.errors import InputError
from app.formats.cubes.choices import SeveralCubesError
from app.formats.cubes.geotiff_and_gdal import read_with_gdal
from app.formats.cubes.opening import open_alone, open_scene
from app.formats.projects.reader import open_project
from app.formats.projects.writer import save_project
from app.model.band_cubes import RefilledCube, at_size
from app.model.cube import ArrayCube
from app.model.dates import date_of
from app.model.notice import doubts_in, texts_of
from app.model.project import Project
from tests.support import band_products as built
from tests.support.band_products import LANDSAT_COUNTS, SENTINEL_2_METRES, TM_BANDS, grid_of
from tests.support.product_files import CUBE, write_landsat, write_raster
from tests.support.projects import rewritten
from tests.support.scenes import open_raster


def said(scene):
    return " ".join(texts_of(scene.notices))


def blank_in_first_row(scene):
    return np.flatnonzero(np.isnan(scene.read()[0]).all(axis=1)).tolist()


def l1c_band(folder):
    return next(built.write_sentinel2_l1c(folder).parent.rglob("T*_B04.jp2"))


def old_landsat_band(folder):
    return built.write_landsat_level_1(folder).with_name("LT52240631988227CUB02_B4.TIF")


@pytest.mark.parametrize(("baseline", "offset"), [("05.09", -1000), ("02.09", 0)])
def test_l1c_is_brought_onto_one_grid(tmp_path, baseline, offset):
    metadata = built.write_sentinel2_l1c(tmp_path, baseline)
    planes = []
    for band, metres in SENTINEL_2_METRES.items():
        fine = np.kron(built.l1c_counts(band), np.ones((metres // 10,) * 2))
        planes.append((np.where(fine == 0, np.nan, fine) + offset) / 1e4)
    fine = np.dstack(planes)
    coarse = np.nanmean(fine.reshape(6, 2, 9, 2, 13), axis=(1, 3))
    fine[6:, 12:] = coarse[3:, 6:] = np.nan
    band = next(tmp_path.rglob("T*_B04.jp2"))
    for place, variable, metres in (
        (tmp_path, None, 20),
        (band.parent, None, 20),
        (band, None, 10),
        (metadata, "10m", 10),
    ):
        scene = open_scene(str(place), variable)
        np.testing.assert_allclose(scene.read(), fine if metres == 10 else coarse, atol=1e-6)
        assert (scene.georeference.transform, scene.bad_bands) == (grid_of(metres), {9, 10})
        assert (date_of(scene), doubts_in(scene.notices)) == ("2023-06-12", [])
    assert "top of the atmosphere" in said(scene)
    assert open_scene(str(metadata), "B4").cube.shape == (12, 18, 1)
    assert open_scene(f"{metadata}#B11,B8,B4").band_names == ("B11", "B08", "B04")
    assert open_alone(str(band), scene).bands == open_scene(str(next(tmp_path.rglob("MSK_QUALIT*")))).bands - 2 == 1


@pytest.mark.parametrize("size", [(4, 6), (2, 3), (24, 36), (72, 108)])
def test_a_resized_band_has_the_same_values_in_every_window(size):
    stored = np.random.default_rng(0).integers(0, 4, (12, 18, 2)).astype("u2")
    cube, bands = at_size(RefilledCube(ArrayCube(stored), 3, 0), size, 0), np.arange(2)
    whole = cube.read(slice(None), slice(None), bands)
    assert (whole.shape, whole.dtype) == (cube.shape, cube.dtype)
    for rows, cols in [(slice(1, None, 2), slice(1, 9)), (slice(1, 2), slice(None, None, 7)), (slice(0), slice(1))]:
        np.testing.assert_array_equal(cube.read(rows, cols, bands[1:]), whole[rows, cols, 1:])


def test_a_large_product_is_unpacked_once_to_the_same_values(tmp_path, monkeypatch):
    small = open_scene(metadata := str(built.write_sentinel2_l1c(tmp_path)))
    monkeypatch.setattr("app.formats.cubes.sensors.band_files.KEPT_UNPACKED_FROM", 0)
    large, expected = open_scene(metadata), small.read()
    monkeypatch.delattr("app.formats.cubes.geotiff_and_gdal.GdalCube.read")
    np.testing.assert_array_equal(large.read(), expected)


def test_damaged_l1c_is_refused_with_the_cause_or_doubted(tmp_path):
    text = (metadata := built.write_sentinel2_l1c(tmp_path)).read_text()
    for damaged, cause in ((text[:200], "not valid XML"), (text.replace("10000", ""), "lacks QUANTIFICATION_VALUE")):
        metadata.write_text(damaged)
        with pytest.raises(InputError, match=cause):
            open_scene(str(tmp_path))
    metadata.write_text(text.replace("RADIO_ADD", "OTHER"))
    assert "no offset" in doubts_in(open_scene(str(tmp_path)).notices)[0]
    write_raster(next(tmp_path.rglob("T*_B05.jp2")).with_suffix(".tif"), np.ones((5, 9), "u2"))
    with pytest.raises(InputError, match="do not fit"):
        open_scene(str(tmp_path))


@pytest.mark.parametrize(
    ("sensor", "planes", "fifth"), [("L30", range(7), 865), ("S30", [*range(9), 11, 0], pytest.approx(705, abs=2))]
)
def test_hls_is_scaled_once_and_keeps_snow_and_water(tmp_path, sensor, planes, fifth):
    band = built.write_hls(tmp_path, sensor)
    with open_raster(band, "r+") as raster:
        raster.scales = [1e-4]
    for place in (band, tmp_path):
        scene = open_scene(str(place))
        np.testing.assert_allclose(scene.read()[1:], CUBE[1:, :, planes], atol=1e-4)
        assert (scene.wavelengths_nm[4], date_of(scene), doubts_in(scene.notices)) == (fifth, "2023-06-12", [])
        assert blank_in_first_row(scene) == [0, 1, 2, 3]
    assert open_scene(str(band).replace("B04", "SZA")).bands == open_alone(str(band), scene).bands == 1


def test_several_products_in_a_folder_are_a_choice(tmp_path):
    for write in (built.write_hls, built.write_landsat_level_1, built.write_sentinel2_l1c):
        write(tmp_path)
    built.write_hls(tmp_path, day="2023179")
    with pytest.raises(SeveralCubesError) as asked:
        open_scene(str(tmp_path))
    dates = [date_of(open_scene(str(tmp_path), each)) for each in asked.value.choices]
    assert dates == ["2023-06-12", "2023-06-28", "1988-08-14", "2023-06-12"]


@pytest.mark.parametrize(
    ("start", "keys", "numbers", "first_nm"),
    [
        ("LT52240631988227CUB02", "RADIANCE", TM_BANDS, 485),
        ("L5224063_06319880814", "LMAX", TM_BANDS, 485),
        ("L71092085_08520100315", "LMAX", TM_BANDS, 485),
        ("LC82240632014227LGN00", "REFLECTANCE", range(1, 8), 440),
        ("LE07_L1TP_040036_20010101_20170110_01_T1", "REFLECTANCE", TM_BANDS, 485),
        ("LM02_L1TP_040036_19780101_20200110_02_T2", "REFLECTANCE", range(4, 8), 550),
        ("LM52240631988227AAA03", "RADIANCE", range(1, 5), 550),
    ],
)
def test_landsat_level_1_of_any_age(tmp_path, start, keys, numbers, first_nm):
    metadata, numbers = built.write_landsat_level_1(tmp_path, start, keys, numbers), list(numbers)
    last, counts = max(tmp_path.glob("*.TIF")), LANDSAT_COUNTS[..., numbers].astype(float)
    write_raster(tmp_path / f"{start}_B8{'0' * (keys == 'LMAX')}.TIF", np.ones((12, 18), "u1"))
    expected, holds = (
        (counts / 250 - 0.02, "reflectance") if keys == "REFLECTANCE" else (counts * numbers / 2 - 1, "radiance")
    )
    for place in (tmp_path, metadata, last):
        scene = open_scene(str(place))
        np.testing.assert_allclose(scene.read(), expected, atol=1e-5)
        assert (scene.quantity, scene.wavelengths_nm[0], doubts_in(scene.notices)) == (holds, first_nm, [])
        assert f"This is Landsat {holds}" in said(scene)
        assert len(date_of(scene)) == 10


@pytest.mark.parametrize(
    ("start", "clear", "flags"),
    [
        ("LC08_L1TP_040036_20150101_20170110_01_T1", 2720, (1, 2800, 2976, 6816, 3744)),
        ("LC82240632014227LGN00", 20480, (1, 53248, 61440, 28672, 23552)),
    ],
)
def test_each_bqa_is_read_by_its_own_bits_and_snow_is_ground(tmp_path, start, clear, flags):
    built.write_landsat_level_1(tmp_path, start, "REFLECTANCE", range(1, 8))
    layer = np.full((6, 9), clear, "u2")
    layer[0, :5] = flags
    write_raster(tmp_path / f"{start}_BQA.TIF", layer)
    assert blank_in_first_row(open_scene(str(tmp_path))) == [0, 1, 2, 3]


def test_surface_reflectance_is_preferred_to_level_1_beside_it(tmp_path):
    band = built.write_landsat_on_demand(tmp_path)
    metadata = built.write_landsat_level_1(tmp_path, band.name[:40], "REFLECTANCE")
    for place in (tmp_path, metadata, band):
        scene = open_scene(str(place))
        np.testing.assert_allclose(scene.read()[1:], CUBE[1:, :, TM_BANDS], atol=1e-4)
        assert blank_in_first_row(scene) == [0, 1, 2]
    assert "top of the atmosphere" in said(open_scene(str(metadata).replace("MTL.txt", "B4.TIF")))


def test_a_cut_mtl_is_refused_and_a_missing_one_leaves_doubted_counts(tmp_path):
    metadata = built.write_landsat_level_1(tmp_path, keys="REFLECTANCE", nodata=int(LANDSAT_COUNTS[2, 2, 1]))
    assert np.isnan(open_scene(str(tmp_path)).spectrum(2, 2)[0])
    lines = [line for line in metadata.read_text().splitlines() if "RADIANCE" in line or line.startswith("GROUP")]
    metadata.write_text("\n".join([*lines, ""]))
    with pytest.raises(InputError, match="cut short"):
        open_scene(str(tmp_path))
    metadata.unlink()
    scene = open_scene(str(tmp_path))
    assert (scene.bands, scene.scaling, scene.quantity) == (6, None, "counts")
    assert "counts" in doubts_in(scene.notices)[0]


def reopened_twice(folder, scene, version):
    save_project(path := folder / "old.endmix", Project((scene,)), {})
    rewritten(path, lambda document, _: document.update(version=version))
    if version == 1:
        rewritten(path, lambda document, _: document["scenes"][0].pop("reading"))
    for _ in range(2):
        project = open_project(str(path))[0]
        yield project.scenes[0]
        save_project(path, project, {})


def beside_a_cut_mtl(folder):
    band = old_landsat_band(folder)
    next(folder.glob("*MTL.txt")).write_text("GROUP = L1_META")
    return band


def lone_hls_band(folder):
    return shutil.copy(built.write_hls(folder / "all"), folder)


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize(
    "write",
    [l1c_band, built.write_hls, lone_hls_band, old_landsat_band, built.write_landsat_on_demand, beside_a_cut_mtl],
)
def test_an_earlier_project_keeps_its_one_band(tmp_path, write, version):
    then = read_with_gdal(tmp_path / write(tmp_path))
    for scene in reopened_twice(tmp_path, then, version):
        np.testing.assert_array_equal(scene.read(), then.read())
        assert (scene.scaling, scene.wavelengths_nm, scene.product_masks) == (None, None, None)


def test_an_earlier_project_keeps_its_product_among_others_that_were_then_unknown(tmp_path):
    write_landsat(tmp_path)
    then = open_scene(str(tmp_path))
    built.write_hls(tmp_path)
    for scene in reopened_twice(tmp_path, then, 2):
        np.testing.assert_array_equal(scene.read(), then.read())


def test_an_earlier_project_keeps_values_that_a_band_declares_as_no_data(tmp_path):
    band = f"{write_landsat(tmp_path)}_SR_B4.TIF"
    then = open_scene(band)
    then = replace(then, cube=ArrayCube(then.cube.read(slice(None), slice(None), np.arange(7))))
    with open_raster(band, "r+") as raster:
        raster.nodata = int(then.cube.array[2, 2, 3])
    for scene in reopened_twice(tmp_path, then, 2):
        np.testing.assert_array_equal(scene.read(), then.read())
