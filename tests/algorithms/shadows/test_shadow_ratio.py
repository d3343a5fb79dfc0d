import numpy as np

from algorithms.shadows.shadow_ratio import modelled_ratio


def test_the_sky_is_blue_and_haze_brightens_shade():
    wavelengths = np.array([450.0, 550, 850, 1650])
    np.testing.assert_allclose(modelled_ratio(wavelengths), [0.42, 0.30, 0.15, 0.06], atol=0.01)
    assert (modelled_ratio(wavelengths, haze=0.5) > modelled_ratio(wavelengths)).all()
