import numpy as np
from scipy.spatial import ConvexHull

from algorithms.spectra.continuum import continuum_removed


def test_the_continuum_is_the_upper_hull_whatever_the_band_order():
    random = np.random.default_rng(0)
    axis, spectrum = random.permutation(60) * 10.0 + 400, random.uniform(0.3, 0.6, 60)
    corners = ConvexHull(np.vstack([np.c_[axis, spectrum], [[400, -9], [990, -9]]])).vertices
    corners = sorted((at for at in corners if at < 60), key=axis.__getitem__)
    np.testing.assert_allclose(
        continuum_removed(spectrum[None], axis)[0], spectrum / np.interp(axis, axis[corners], spectrum[corners])
    )
