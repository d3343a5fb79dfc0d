import numpy as np
import pytest
from scipy.optimize import check_grad
from scipy.special import gammaln, pbdv

from algorithms.endmembers.face_density import CONCENTRATIONS, log_face_density
from algorithms.endmembers.search import enclosing


def test_the_enclosing_likelihood_has_the_gradient_that_it_claims():
    random = np.random.default_rng(0)
    points = np.vstack([random.normal(size=(2, 200)), np.ones(200)])
    model = enclosing.Model(points, np.full(200, 1 / 200), np.array([0.01, 0.04, 0]), 0.002, np.array([1, 4, 8]))

    def cost(flat):
        corners = np.vstack([flat.reshape(2, 3), np.ones(3)])
        return model.cost(corners)

    start = np.array([-3, 3, 0.2, -2, -2.1, 3])
    assert check_grad(lambda flat: cost(flat)[0], lambda flat: cost(flat)[1][:2].ravel(), start) < 1e-5


@pytest.mark.parametrize("choice", [0, 4, 8])
def test_the_density_at_a_face_is_a_parabolic_cylinder_function(choice):
    depths, alpha = np.linspace(-4, 12, 33), CONCENTRATIONS[choice]
    expected = gammaln(alpha) - depths**2 / 4 + np.log(pbdv(-alpha, -depths)[0]) - 0.5 * np.log(2 * np.pi)
    np.testing.assert_allclose(log_face_density(depths[None], choice)[0][0], expected, atol=1e-3)
