import numpy as np

from algorithms.spectra.resampling import resample


def test_resampling_averages_fine_bands_interpolates_coarse_ones_and_invents_nothing():
    fine, target = np.arange(2500.0, 349, -1), np.array([300.0, 700, 1000, 1400])
    wave = np.sin(fine / 9)[None]
    expected = np.sin(target / 9) * np.exp(-0.5 * (20 / 2.3548 / 9) ** 2)
    np.testing.assert_allclose(resample(wave, fine, target, np.full(4, 20.0))[0], [np.nan, *expected[1:]], atol=1e-4)
    coarse = np.r_[400:1300:50, 1600:2000:50].astype(float)
    np.testing.assert_allclose(
        resample(2 * coarse[None], coarse, target + 7, np.full(4, 10.0))[0], [np.nan, 1414, 2014, np.nan]
    )
