import numpy as np
import pytest
from scipy.signal import savgol_filter

from algorithms.preparation.smoothing import Smoother

SPECTRA = np.random.default_rng(0).random((3, 40))
EVERY = np.arange(40)


@pytest.mark.parametrize("window", [5, 11])
def test_it_agrees_with_scipy_on_each_side_of_a_gap_and_in_any_order(window):
    order = np.random.default_rng(window).permutation(40)
    smoother = Smoother.of(10.0 * order, np.flatnonzero((order < 18) | (order >= 24)), window)
    expected = np.hstack(
        [savgol_filter(SPECTRA[:, :18], window, 2), SPECTRA[:, 18:24], savgol_filter(SPECTRA[:, 24:], window, 2)]
    )
    np.testing.assert_allclose(smoother(SPECTRA[:, order], EVERY), expected[:, order], atol=1e-6)
    some = np.array([30, 2])
    np.testing.assert_allclose(
        smoother(SPECTRA[:, order][:, smoother.needed_for(some)], some), expected[:, order[some]], atol=1e-6
    )


def test_a_parabola_on_uneven_bands_is_unchanged_and_a_missing_value_does_not_spread():
    axis = np.cumsum(1 + SPECTRA[0])
    parabola = np.where(EVERY == 20, np.nan, (axis[None] - 25) ** 2)
    np.testing.assert_allclose(Smoother.of(axis, EVERY, 7)(parabola, EVERY), parabola, atol=1e-3)
