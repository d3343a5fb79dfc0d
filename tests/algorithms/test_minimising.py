import numpy as np
import pytest
from scipy.optimize import minimize, rosen, rosen_der

from algorithms.minimising import minimised


def test_it_finds_the_floor_of_rosenbrocks_valley():
    np.testing.assert_allclose(minimised(lambda at: (rosen(at), rosen_der(at)), 6, 1e-15, 300), 1, atol=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_it_agrees_with_scipy_on_convex_costs(seed):
    random = np.random.default_rng(seed)
    rows, offsets = random.normal(size=(60, 12)) * np.geomspace(0.1, 3, 12), random.normal(size=60)

    def cost(at):
        return np.logaddexp(0, scores := rows @ at + offsets).sum(), rows.T @ (1 + np.tanh(scores / 2)) / 2

    assert cost(minimised(cost, 12, 1e-14, 300))[0] == pytest.approx(minimize(cost, np.zeros(12), jac=True).fun)
