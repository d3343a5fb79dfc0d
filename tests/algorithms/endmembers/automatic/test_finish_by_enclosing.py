import numpy as np
from scipy.optimize import check_grad

from algorithms.endmembers.automatic import finish_by_enclosing


def test_the_enclosing_likelihood_has_the_gradient_that_it_claims():
    random = np.random.default_rng(0)
    points = np.vstack([random.normal(size=(2, 200)), np.ones(200)])
    model = finish_by_enclosing.Model(
        points, np.full(200, 1 / 200), np.array([0.01, 0.04, 0]), 0.002, np.array([1, 4, 8])
    )

    def cost(flat):
        corners = np.vstack([flat.reshape(2, 3), np.ones(3)])
        return model.cost(corners)

    start = np.array([-3, 3, 0.2, -2, -2.1, 3])
    assert check_grad(lambda flat: cost(flat)[0], lambda flat: cost(flat)[1][:2].ravel(), start) < 1e-5
