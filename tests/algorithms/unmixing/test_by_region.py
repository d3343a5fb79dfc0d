import numpy as np
import pytest

from algorithms.unmixing.by_region import Placing


def test_a_triangles_density_adds_up_to_about_one():
    grid = np.mgrid[-1:4:0.01, -1:4:0.01].reshape(2, -1).T
    density = np.exp(Placing.of(grid, np.array([[0.0, 0], [3, 0.5], [1, 2]])).log_density_in_flat(0.03**2))
    assert density.sum() * 0.01**2 == pytest.approx(1, abs=0.03)
