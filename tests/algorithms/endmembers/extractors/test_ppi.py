import numpy as np
import pytest
import spectral

from algorithms.endmembers.extractors.ppi import ppi, random_skewers
from tests.support.scenes import last


@pytest.mark.parametrize("threshold", [0, 0.3])
def test_ppi_counts_what_spectral_does_on_the_same_skewers(threshold):
    cube = np.random.default_rng(0).standard_normal((50, 60, 12)) * np.geomspace(3, 0.3, 12)
    np.random.seed(0)  # noqa: NPY002 (spectral draws from the global generator)
    theirs = spectral.ppi(cube, 200, threshold)
    skewers = np.random.RandomState(0).rand(200, 12) - 0.5
    skewers /= np.linalg.norm(skewers, axis=1, keepdims=True)
    np.testing.assert_array_equal(last(ppi(cube.reshape(-1, 12).T, skewers, threshold, batch=64)), theirs.ravel())


def test_ppi_finds_two_extremes_on_each_skewer():
    points = np.random.default_rng(0).random((5, 4000))
    assert last(ppi(points, random_skewers(300, 5, 0))).sum() == 600
