import numpy as np
import pytest
import spectral
from scipy.ndimage import gaussian_filter1d

from algorithms import rx, tiles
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


@pytest.mark.parametrize("kind", ["noisy", "quiet", "smoothed", "uneven", "repeated"])
def test_a_large_scene_in_single_precision_scores_as_in_double(kind, monkeypatch):
    monkeypatch.setattr(tiles, "LARGE_SCENE", 0)
    cube = mixed_cube((40, 100), bands=60, snr_db=70 if kind == "quiet" else 35)[0]
    if kind == "smoothed":
        cube = gaussian_filter1d(cube, 1.5, axis=2)
    cube *= np.geomspace(1, 1e-4 if kind == "uneven" else 1, 60)
    cube = (np.dstack([cube, cube[:, :, :3]]) if kind == "repeated" else cube).astype(np.float32)
    np.testing.assert_allclose(rx(cube), rx(cube.astype(np.float64)), rtol=2e-3)
