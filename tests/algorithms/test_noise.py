import numpy as np
import pytest

from algorithms.noise import band_noise, noise_in
from algorithms.principal_axes import Covariance
from algorithms.unmixing.variation import Variation
from tests.support.scenes import mixed_cube


def test_noise_is_measured_band_by_band_even_from_few_pixels():
    random, deviations = np.random.default_rng(0), np.linspace(0.002, 0.01, 120)
    pixels = (
        mixed_cube((50, 60), bands=120, snr_db=300)[0].reshape(-1, 120) + random.normal(size=(3000, 120)) * deviations
    )
    np.testing.assert_allclose(band_noise(np.cov(pixels.T), 3000), deviations, rtol=0.15)
    assert np.median(band_noise(np.cov(pixels[:100].T), 100) / deviations) == pytest.approx(1, abs=0.15)


def test_thousands_of_bands_give_the_same_answers_without_their_matrix():
    random = np.random.default_rng(0)
    spectra, fractions = random.random((3, 700)), random.dirichlet([0.1] * 3, 300)
    pixels = fractions @ spectra * random.uniform(0.8, 1.2, (300, 1)) + random.normal(0, 0.01, (300, 700))
    matrix, covariance = np.cov(pixels.T, ddof=0), Covariance(pixels)
    np.testing.assert_allclose(noise_in(covariance), band_noise(matrix, 300))
    variances, vectors = np.linalg.eigh(matrix)
    np.testing.assert_allclose(covariance.axes(3).variances, variances[::-1], atol=1e-12)
    np.testing.assert_allclose(np.abs(covariance.axes(3).axes @ vectors[:, :-4:-1]), np.eye(3), atol=1e-8)
    wide = Variation(spectra, pixels, fractions)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("algorithms.principal_axes.MANY_BANDS", 1000)
        plain = Variation(spectra, pixels, fractions)
    assert wide.precision is None and list(wide.well_known) == list(plain.well_known) == [0, 1, 2]
    for material in (None, 1):
        np.testing.assert_allclose(wide.weigh(spectra, material), plain.weigh(spectra, material), atol=1e-6)
