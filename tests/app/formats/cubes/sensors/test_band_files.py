import json
from dataclasses import replace

import numpy as np
import pytest

from app.formats.cubes.choices import SeveralCubesError
from app.formats.cubes.geotiff_and_gdal import read_with_gdal
from app.formats.cubes.opening import open_alone, open_scene
from app.formats.projects.reader import open_project
from app.formats.projects.writer import save_project
from app.model.project import Project
from tests.app.formats.cubes.sensors.test_products import write_enmap
from tests.support.product_files import CUBE, GRID, NM, write_landsat, write_raster, write_sentinel2
from tests.support.projects import rewritten
from tests.support.scenes import write_envi


def without(cube, *pixels):
    cube = cube.copy()
    for pixel in pixels:
        cube[pixel] = np.nan
    return cube


@pytest.mark.parametrize(("satellite", "numbers", "red"), [("LC09", range(1, 8), 3), ("LT05", (1, 2, 3, 4, 5, 7), 2)])
def test_landsat_opens_whole_from_any_of_its_files(tmp_path, satellite, numbers, red):
    start, expected = write_landsat(tmp_path, satellite, numbers), without(CUBE[..., : len(numbers)], (0, 0), (1, 1))
    for location in (tmp_path, f"{start}_MTL.txt", f"{start}_SR_B7.TIF"):
        scene = open_scene(str(location))
        np.testing.assert_allclose(scene.read(), expected, atol=2e-5)
        assert (scene.georeference.transform, scene.wavelengths_nm[red]) == (GRID, pytest.approx(657, abs=4))
    np.testing.assert_allclose(open_scene(f"{start}_SR_B7.TIF", "B7").read(), expected[..., -1:], atol=2e-5)
    assert open_alone(f"{start}_SR_B7.TIF", quality := open_scene(f"{start}_QA_PIXEL.TIF")).bands == quality.bands == 1


@pytest.mark.parametrize("offset", [-1000, 0])
def test_sentinel_2_opens_one_resolution_by_wavelength(tmp_path, offset):
    images = write_sentinel2(tmp_path, offset)
    for location in (tmp_path, images.parents[2], images / "R20m/T33_20240601_B8A_20m.jp2"):
        scene = open_scene(str(location))
        np.testing.assert_allclose(scene.read(), without(CUBE[..., :3], (1, 1)), atol=1e-4)
        assert scene.wavelengths_nm.tolist() == [664.5, 864.5, 2185.7]
    for fine in (open_scene(str(images / "R10m/T33_20240601_B04_10m.jp2")), open_scene(str(tmp_path), "10m")):
        np.testing.assert_allclose(fine.read()[::2, 1::2], without(CUBE[..., :2], (1, 1)), atol=1e-4)


def test_a_stored_project_opens_a_band_as_it_did(tmp_path):
    band = tmp_path / f"{write_landsat(tmp_path)}_SR_B4.TIF"
    save_project(path := tmp_path / "old.endmix", Project((replace(read_with_gdal(band), id="old"),)), {})
    rewritten(path, lambda document, _: (document["scenes"][0].pop("reading"), document.update(version=1)))
    for _ in range(2):
        project = open_project(str(path))[0]
        np.testing.assert_array_equal(project.scenes[0].read(), read_with_gdal(band).read())
        save_project(path, project.with_scene(replace(open_scene(str(tmp_path)), id="new")), {})
    assert [scene.bands for scene in project.scenes] == [1, 7]


def test_enmap_l1b_opens_a_detector_at_a_time(tmp_path):
    counts = np.round(CUBE * 1e4).astype("u2")
    write_enmap(tmp_path, counts)
    (tmp_path / "ENMAP01-L2A-SPECTRAL_IMAGE_COG.tiff").unlink()
    metadata = (tmp_path / "ENMAP01-L2A-METADATA.XML").rename(tmp_path / "ENMAP01-L1B-METADATA.XML")
    for detector, bands in (("VNIR", slice(0, 5)), ("SWIR", slice(5, 12))):
        image = write_raster(tmp_path / f"ENMAP01-L1B-SPECTRAL_IMAGE_{detector}.TIF", counts[..., bands], grid=None)
        for scene in (open_scene(str(image)), open_scene(str(metadata), detector)):
            np.testing.assert_allclose(scene.read(), CUBE[..., bands], atol=1e-4)
            np.testing.assert_array_equal(scene.wavelengths_nm, NM[bands])
    with pytest.raises(SeveralCubesError, match="same ground"):
        open_scene(str(metadata))


def test_aviris_classic_is_divided_by_its_gains(endmix, tmp_path):
    channels, counts = np.arange(1, 225), np.random.default_rng(0).integers(100, 9000, (3, 4, 224))
    gains, centres = np.select([channels <= 110, channels <= 160], [300, 600], 1200), 360 + 9.5 * channels
    header = write_envi(tmp_path, counts, "bip", ">i2", name="f080101t01p00r01rdn_c_sc01_ort_img")
    assert ".gain file is not beside it" in json.dumps(endmix.info(header)["doubts"])
    np.savetxt(tmp_path / "f080101t01p00r01rdn_c.gain", np.c_[gains, channels])
    np.savetxt(tmp_path / "f080101t01p00r02rdn_c.gain", np.c_[2 * gains, channels])
    np.savetxt(tmp_path / "f080101t01p00r01rdn_c.spc", np.c_[centres, np.tile([9, 0.5, 0.5], (224, 1)), channels])
    facts = endmix.info(header, "--pixel", "2,3")
    np.testing.assert_allclose([facts["pixel"], facts["wavelengths_nm"]], [counts[2, 3] / gains, centres], rtol=1e-6)
    assert (facts["fwhm_nm"][0], facts["doubts"]) == (9, [])
