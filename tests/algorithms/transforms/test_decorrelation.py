import numpy as np
import pytest
from scipy.linalg import inv, sqrtm

from algorithms.transforms.decorrelation import Decorrelation


@pytest.mark.parametrize("seed", range(4))
def test_bands_are_uncorrelated_and_keep_their_means_and_spreads(seed):
    chance = np.random.default_rng(seed)
    pixels = (chance.normal(size=(500, 1)) + 0.1 * chance.normal(size=(500, 3))) * [1, 30, 0.2] + [5, 200, 1]
    stretched = Decorrelation.of(pixels).apply(pixels)
    standard = (pixels - pixels.mean(axis=0)) / pixels.std(axis=0)
    expected = standard @ inv(sqrtm(np.corrcoef(pixels.T))) * pixels.std(axis=0) + pixels.mean(axis=0)
    np.testing.assert_allclose(stretched, expected, rtol=1e-4, atol=1e-4)
    np.testing.assert_allclose(np.corrcoef(stretched.T), np.eye(3), atol=1e-4)


def test_gaps_stay_gaps_and_a_repeated_or_flat_band_adds_no_noise():
    band = np.linspace(0, 1, 50)
    pixels = np.column_stack([band, band, np.ones(50)])
    pixels[7, 0] = np.nan
    stretched = Decorrelation.of(pixels).apply(pixels)
    assert np.isnan(stretched).any(axis=1).tolist() == [at == 7 for at in range(50)]
    np.testing.assert_allclose(stretched[:, 0], stretched[:, 1], atol=1e-6)
    assert np.nanmax(np.abs(stretched[:, 2] - 1)) < 1e-6
