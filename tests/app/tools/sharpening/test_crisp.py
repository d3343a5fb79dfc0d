from itertools import starmap

import numpy as np
import pytest

from algorithms.unmixing.by_mode import unmix
from app.formats.cubes.opening import open_scene
from tests.support.real_data import JASPER, jasper_reflectance, paris, real, reference
from tests.support.scenes import (
    block_means,
    cubic_upsampled,
    envi_list,
    landscape,
    mixed_cube,
    read_raster,
    rms,
    scene_of,
    seen_by,
    sharpened,
    write_envi,
)


@pytest.mark.long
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


@pytest.mark.long
def test_the_real_panchromatic_pair_from_one_file(endmix, tmp_path):
    path = real("paris_hyperion_ali/paris_data_hs_pan.mat")
    report = endmix.run("crisp", path, tmp_path, "--variable", "HSim", sharp=path)
    fine = read_raster(tmp_path / "sharpened.img")
    assert fine.shape == (216, 174, 128)
    assert np.isfinite(fine).all()
    assert report["ratio"] == pytest.approx(3)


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
