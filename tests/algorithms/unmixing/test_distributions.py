import numpy as np
import pytest

from algorithms import InputError, unmix, unmix_distributions
from algorithms.unmixing.distributions import log_prior
from tests.support.scenes import made_up_spectra, rms


@pytest.mark.parametrize("count", [2, 3, 5])
def test_the_prior_of_equation_3_30_integrates_to_one(count):
    random = np.random.default_rng(count)
    evenly, centre = random.dirichlet([1] * count, 200_000), random.dirichlet([0.3] * count)
    assert np.exp(log_prior(evenly, centre, 5.0)).mean() == pytest.approx(1, abs=0.002)


@pytest.mark.parametrize("smooth", [0, 0.03])
@pytest.mark.first_is_enough
def test_fractions_are_nearly_the_likeliest_under_equation_3_27(smooth):
    random = np.random.default_rng(0)
    means, white = made_up_spectra(3, 30, random), np.array([0.004, 0.01, 0.025]) * (0.2 if smooth else 1)
    modes = smooth * np.cos(random.uniform(0, 6, (3, 2, 1)) + random.uniform(1, 9, (3, 2, 1)) * np.linspace(0, 1, 30))
    covariances = modes.swapaxes(1, 2) @ modes + white[:, None, None] ** 2 * np.eye(30)
    truth = random.dirichlet([1] * 3, 600)
    draws = [random.multivariate_normal(*each, len(truth)) for each in zip(means, covariances, strict=True)]
    pixels = np.einsum("nk,knb->nb", truth, draws)

    grid = np.array([(a, b, 100 - a - b) for a in range(101) for b in range(101 - a)]) / 100
    costs = []
    for fractions in grid:
        root = np.linalg.cholesky(np.tensordot(fractions**2, covariances, 1))
        costs.append(
            np.sum(((pixels - fractions @ means) @ np.linalg.inv(root).T) ** 2, axis=1) / 2
            + np.log(root.diagonal()).sum()
        )
    likeliest = grid[np.argmin(costs, axis=0)]
    ours = unmix_distributions(pixels, means, np.sqrt(np.einsum("kbb->kb", covariances)), modes).fractions
    assert rms(ours - truth) < min(1.25 * rms(likeliest - truth), rms(unmix(pixels, means).fractions - truth))


def test_deviations_must_fit_their_means():
    with pytest.raises(InputError, match="deviation at every band"):
        unmix_distributions(np.ones((5, 4)), np.eye(3, 4), np.ones((2, 4)), [[]] * 3)
