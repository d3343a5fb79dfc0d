import numpy as np
import pytest
import spectral

from algorithms import rx
from tests.support.scenes import mixed_cube


@pytest.mark.parametrize("window", [None, (3, 9)])
def test_rx_agrees_with_spectral(window):
    cube = mixed_cube((17, 21), bands=8, snr_db=30)[0]
    assert np.allclose(rx(cube, window=window), spectral.rx(cube, window=window), rtol=1e-4)


@pytest.mark.parametrize("window", [None, (3, 9)])
def test_rx_ignores_repeated_and_constant_bands_and_missing_pixels(window):
    cube = mixed_cube((17, 21), bands=8, snr_db=30)[0]
    cube[4, 5] = np.nan
    score = rx(np.dstack([cube, cube[:, :, :3], np.full((17, 21), 7.0)]), window=window)
    assert np.isnan(score).sum() == 1
    assert np.allclose(score, rx(cube, window=window), rtol=1e-4, equal_nan=True)
