import numpy as np
import pytest

from algorithms.noise import band_noise
from tests.support.scenes import mixed_cube


def test_noise_is_measured_band_by_band_even_from_few_pixels():
    random, deviations = np.random.default_rng(0), np.linspace(0.002, 0.01, 120)
    pixels = (
        mixed_cube((50, 60), bands=120, snr_db=300)[0].reshape(-1, 120) + random.normal(size=(3000, 120)) * deviations
    )
    np.testing.assert_allclose(band_noise(np.cov(pixels.T), 3000), deviations, rtol=0.15)
    assert np.median(band_noise(np.cov(pixels[:100].T), 100) / deviations) == pytest.approx(1, abs=0.15)
