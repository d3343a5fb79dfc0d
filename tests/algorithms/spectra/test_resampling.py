import numpy as np
import pytest

from algorithms import unmix
from algorithms.spectra.resampling import resample
from app.demos.terrain import terrain_truth
from app.model.sensor_bands import Sensor, sensors
from app.model.spectra import Spectra
from tests.support.scenes import scene_of


def test_resampling_averages_fine_bands_interpolates_coarse_ones_and_invents_nothing():
    fine, target = np.arange(2500.0, 349, -1), np.array([300.0, 700, 1000, 1400])
    wave = np.sin(fine / 9)[None]
    expected = np.sin(target / 9) * np.exp(-0.5 * (20 / 2.3548 / 9) ** 2)
    np.testing.assert_allclose(resample(wave, fine, target, np.full(4, 20.0))[0], [np.nan, *expected[1:]], atol=1e-4)
    coarse = np.r_[400:1300:50, 1600:2000:50].astype(float)
    np.testing.assert_allclose(
        resample(2 * coarse[None], coarse, target + 7, np.full(4, 10.0))[0], [np.nan, 1414, 2014, np.nan]
    )


@pytest.mark.parametrize("bands", [sensors()["tm"].bands, [[465, 485], [550, 570], [663, 673], [712, 722], [820, 860]]])
def test_a_multispectral_scene_without_widths_unmixes_with_a_fine_library(bands):
    wavelengths, spectra, _ = terrain_truth((4, 4))
    fine, fractions = np.arange(400.0, 2400), np.random.default_rng(0).dirichlet([1, 1, 1], 50)
    spectra = np.array([np.interp(fine, wavelengths, each) for each in spectra[:3]])
    scene = scene_of(fractions @ spectra @ Sensor("", bands).responses(fine), wavelengths_nm=np.mean(bands, axis=1))
    library = Spectra(("a", "b", "c"), spectra, fine, scene.source).on_bands_of(scene)
    assert np.abs(unmix(scene.pixels(), library).fractions - fractions).max() < 0.025
