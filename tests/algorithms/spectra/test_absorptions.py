import numpy as np
import pytest
from scipy.signal import peak_widths

from algorithms.spectra.absorptions import absorption_near, deepest_absorptions, noise_of
from algorithms.spectra.continuum import continuum_removed
from tests.support.named_spectra import NM, with_lows


def test_depth_and_width_agree_with_spectral_python_and_scipy():
    random, axis = np.random.default_rng(0), np.arange(2000.0, 2500)
    for _ in range(10):
        spectrum = with_lows(*random.uniform([2100, 0.05, 10], [2400, 0.3, 30], (3, 3)), nm=axis) * (3 - axis / 1000)
        depths = 1 - continuum_removed(spectrum[None], axis)[0]
        found, at = deepest_absorptions(spectrum[None], axis, np.full(500, 1e-7)), depths.argmax()
        width = peak_widths(depths, [at], prominence_data=(depths[[at]], np.array([0]), np.array([499])))[0]
        np.testing.assert_allclose([*found.position, *found.width], [axis[at], *width], atol=0.6)
        assert found.depth[0] == pytest.approx(depths[at], abs=1e-3)


def test_a_click_finds_the_nearer_low_and_a_gap_hides_one():
    spectrum = with_lows((2203, 0.3, 15), (2344, 0.1, 15))
    assert absorption_near(spectrum, NM, 2375).position[0] == pytest.approx(2344, abs=0.5)
    spectrum[(NM > 2160) & (NM < 2215)] = np.nan
    assert np.isnan(deepest_absorptions(spectrum[None], NM, np.full(len(NM), 1e-4)).position[0])


def test_noise_is_measured_through_features():
    noisy = with_lows((2200, 0.3, 20), (900, 0.4, 100)) + np.random.default_rng(0).normal(0, 0.003, len(NM))
    assert np.median(noise_of(noisy, NM)) == pytest.approx(0.003, rel=0.25)
