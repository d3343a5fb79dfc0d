import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

from algorithms.errors import InputError
from app.model.notice import doubts_in
from app.report.drawing import Size, rendered
from app.report.pictures import plane_pictures
from tests.support.named_spectra import LEAF, NM, features_cube, with_lows
from tests.support.scenes import envi_list, read_raster, rms, run_tool, scene_of, write_envi


def test_features_are_placed_within_a_nanometre_and_noise_is_no_data(endmix, tmp_path):
    cube, *truth = features_cube((20, 30), 0.001)
    cube[:5] = 0.4 + np.random.default_rng(1).normal(0, 0.001, cube[:5].shape)
    cube[19, 29] = np.nan
    backwards = write_envi(tmp_path, 1e4 * cube[..., ::-1], extra=envi_list("wavelength", NM[::-1]))
    report = endmix.run("absorption", backwards, tmp_path / "out", band_range="2100-2290", min_depth=0)
    for name, wanted, tolerance in zip(("position", "depth", "width"), truth, (0.4, 0.008, 1.5), strict=True):
        found = read_raster(tmp_path / f"out/{name}.img")[..., 0]
        assert np.isnan(found[:5]).mean() > 0.98
        assert rms((found - wanted)[5:]) < tolerance
    assert (report["pixels"], report["doubts"]) == (599, [])
    assert report["pixels_with_feature"] == pytest.approx(449, abs=2)


def test_a_broad_low_under_noise_is_found_by_the_first_preset_that_is_covered():
    nm = NM[NM < 1400]
    cube = with_lows((900, 0.04, 70), nm=nm) + np.random.default_rng(0).normal(0, 0.004, (20, 20, len(nm)))
    cube[:10] += 0.5 - with_lows((900, 0.04, 70), nm=nm)
    result = run_tool("absorption", scene_of(cube, wavelengths_nm=nm))
    position = result.part("position").data[0]
    assert np.isnan(position[:10]).mean() > 0.97
    assert np.isfinite(position[10:]).mean() > 0.8
    assert np.nanmedian(position[10:]) == pytest.approx(900, abs=4)


def test_the_picture_dims_hue_by_depth_and_has_a_legend():
    scene = scene_of(features_cube((6, 7), 0)[0], wavelengths_nm=NM)
    result = run_tool("absorption", scene)
    (picture,) = plane_pictures(result.planes[0], result, scene)
    np.testing.assert_array_equal(picture.brightness[0], result.part("depth").data[0])
    assert all(words in rendered([picture], "", Size(), "svg") for words in (b"Position (nm)", b"Depth"))


def test_a_range_that_cuts_through_the_feature_is_doubted():
    scene = scene_of(np.tile(with_lows((2200, 0.3, 12)), (3, 4, 1)), wavelengths_nm=NM)
    assert "may cut through" in doubts_in(run_tool("absorption", scene, band_range="2080-2210").notices)[0]


@pytest.mark.parametrize(
    ("nm", "settings", "words"),
    [
        (None, {}, "no wavelengths"),
        (NM[:60], {"preset": "al-oh"}, "do not cover 2100"),
        (NM[:60], {"band_range": "500-520"}, "needs 4"),
    ],
)
def test_refusals_name_the_cause(nm, settings, words):
    with pytest.raises(InputError, match=words):
        run_tool("absorption", scene_of(np.ones((3, 4, 60)), wavelengths_nm=nm), **settings)


@pytest.mark.parametrize("kind", ["shared by neighbours", "of photons", "one dead value"])
def test_noise_of_other_kinds_is_no_feature(kind):
    random = np.random.default_rng(0)
    level, noise = random.choice([0.05, 0.05, 0.05, 0.6], (30, 40, 1)), random.normal(0, 0.004, (30, 40, len(NM)))
    cube = level + (gaussian_filter1d(noise, 1) if kind == "shared by neighbours" else noise * np.sqrt(level))
    cube[::2, :, NM == 2200] *= kind != "one dead value"
    figures = run_tool("absorption", scene_of(cube, wavelengths_nm=NM)).figures
    assert figures["pixels_with_feature"] < 0.02 * figures["pixels"]


def test_bad_bands_in_the_range_and_leaves_are_doubted():
    scene = scene_of(np.tile(LEAF, (3, 4, 1)), wavelengths_nm=NM, bad_bands=frozenset({179, 180, 181}))
    gap, leaves = doubts_in(run_tool("absorption", scene).notices)[:2]
    assert "between 2180 and 2220 nm" in gap
    assert "100% of the scene is green" in leaves


def test_with_few_bands_noise_is_measured_across_pixels_or_else_doubted():
    nm, random = np.array([2167.0, 2209, 2262, 2336, 2400]), np.random.default_rng(0)
    cube = random.uniform(0.2, 0.4, (30, 30, 1)) + random.normal(0, 0.005, (30, 30, 5))
    whole, few = (
        run_tool("absorption", scene_of(each, wavelengths_nm=nm), band_range="2100-2410")
        for each in (cube, cube[:2, :2])
    )
    assert whole.figures["pixels_with_feature"] < 10
    assert "58 nm apart" in doubts_in(whole.notices)[0]
    assert "to measure the noise" in doubts_in(few.notices)[0]


def test_the_variety_of_a_clean_scene_is_not_taken_for_noise():
    random = np.random.default_rng(0)
    kinds = [with_lows((2200, 0.15, 15), *((at, 0.3, 25) for at in random.uniform(500, 2000, 4))) for _ in range(80)]
    cube = np.array(kinds)[random.integers(80, size=(20, 20))]
    assert run_tool("absorption", scene_of(cube, wavelengths_nm=NM)).figures["pixels_with_feature"] == 400


def test_dark_pixels_are_counted_and_chlorophyll_without_leaves_is_doubted():
    cube = np.tile(with_lows((670, 0.2, 25)), (4, 5, 1)) * np.array([1, 1, 1, 0.01])[:, None, None]
    notices = run_tool("absorption", scene_of(cube, wavelengths_nm=NM), preset="chlorophyll").notices
    assert "5 of 20 pixels" in notices[1].text
    assert "Hardly any of the scene is green" in doubts_in(notices)[0]
