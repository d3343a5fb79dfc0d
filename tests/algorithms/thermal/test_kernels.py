import numpy as np
import pytest
from scipy.constants import c, h, k
from scipy.ndimage import uniform_filter1d
from scipy.stats import skew

from algorithms.thermal.blackbody_mask import FLAT, smoothed_statistics
from algorithms.thermal.planck import USUAL_PEAK, separate_in_single_precision


def test_known_emissivities_and_temperatures_come_back():
    random, wavelengths = np.random.default_rng(0), np.linspace(3500, 13_000, 45)
    kelvin, emissivity = random.uniform(180, 1500, 1003), random.uniform(0.2, 1, (1003, 45))
    emissivity *= 0.98 / emissivity.max(axis=1, keepdims=True)
    metres = wavelengths * 1e-9
    blackbody = 2e-6 * h * c**2 / metres**5 / np.expm1(h * c / (metres * k * kelvin[:, None]))
    values = np.ascontiguousarray((emissivity * blackbody).T, np.float32)
    values[7, 0], values[:, 1], values[:, 2] = np.nan, 0, -1
    found = separate_in_single_precision(values, wavelengths, 0.98)
    assert np.isnan(found[:3]).all() and np.isnan(values[:, :3]).all()
    np.testing.assert_allclose(found[3:], kelvin[3:], rtol=1e-5)
    np.testing.assert_allclose(values.T[3:], emissivity[3:], atol=1e-4)


@pytest.mark.parametrize(("bands", "reach"), [(5, 0), (6, 1), (128, 4), (200, 7)])
def test_smoothed_statistics_equal_those_of_scipy(bands, reach):
    random = np.random.default_rng(bands)
    spectra = 0.99 - random.uniform(0, 1, (700, bands)) * random.uniform(0.001, 0.08, (700, 1))
    smooth = uniform_filter1d(spectra, 2 * reach + 1, axis=1, mode="nearest")
    smooth *= USUAL_PEAK / smooth.max(axis=1, keepdims=True)
    damping = (smooth.var(axis=1) / (smooth.var(axis=1) + FLAT**2)) ** 1.5
    expected = np.column_stack([smooth.mean(axis=1), smooth.std(axis=1), skew(smooth, axis=1) * damping])
    np.testing.assert_allclose(smoothed_statistics(spectra, reach), expected, atol=1e-4)
