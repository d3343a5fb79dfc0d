import numpy as np
import pytest
import quadprog

from algorithms import select_bands, unmix
from algorithms.endmembers.band_selection.band_errors import is_only_noise
from algorithms.endmembers.band_selection.bspice import band_costs, best_weights
from algorithms.endmembers.band_selection.ranking import _GrowingFit
from algorithms.scoring import match_endmembers
from tests.support.scenes import last, mixed_cube, narrow_features


@pytest.mark.parametrize("seed", range(5))
def test_band_weights_solve_the_quadratic_program(seed):
    random = np.random.default_rng(seed)
    quadratic, linear, remaining = random.uniform(0.1, 2, 30), random.random(30), random.integers(2, 29)
    ours = best_weights(quadratic, linear, remaining)
    first, second = np.argsort(linear)[:2]
    sparsity = (
        2 * (quadratic[first] * ours[first] - quadratic[second] * ours[second]) / (linear[second] - linear[first])
    )
    constraints, bounds = np.column_stack([np.ones(30), np.eye(30)]), np.r_[remaining, np.zeros(30)]
    theirs = quadprog.solve_qp(np.diag(2 * quadratic), -sparsity * linear, constraints, bounds, 1)[0]
    assert np.count_nonzero(ours) == remaining
    np.testing.assert_allclose(ours, theirs, atol=1e-6)


def test_the_linear_cost_is_equation_3_25():
    cube, spectra, fractions = mixed_cube()
    x, p = cube.reshape(-1, 40), fractions.reshape(-1, 3)
    within = sum(np.mean(p[:, [k]] * (x - spectra[k]) ** 2, axis=0) for k in range(3))
    np.testing.assert_allclose(band_costs(x, p, spectra, 0.01)[1], (within + 1) / ((spectra**2).sum(axis=0) + 1))


@pytest.mark.parametrize("mu", [None, 0.001])
def test_bands_that_tell_nothing_go_first_in_any_units(mu):
    cube, spectra, _ = mixed_cube()
    cube[..., :10], spectra[:, :10] = np.random.default_rng(0).normal(0.3, 0.02, (24, 30, 10)), 0.3
    steps = list(select_bands(cube, spectra, sparsity=1, mu=mu))
    sizes = [np.count_nonzero(step.band_weights) for step in steps]
    assert sizes == sorted(sizes, reverse=True) and (sizes[0], sizes[-1]) == (40, 20)
    assert not steps[-1].band_weights[:10].any()
    assert match_endmembers(steps[-1].endmembers, spectra).angle < 0.02
    rescaled = last(select_bands(cube * 1e4, spectra * 1e4, sparsity=1, mu=mu))
    np.testing.assert_allclose(rescaled.band_weights, steps[-1].band_weights, atol=1e-5)
    assert last(select_bands(cube, spectra, sparsity=0, mu=mu)).band_weights.all()
    assert np.count_nonzero(last(select_bands(cube, spectra, sparsity=1000, mu=mu)).band_weights) == 4


@pytest.mark.parametrize(("seed", "bands"), [(0, 120), (1, 120), (2, 900)])
@pytest.mark.long
def test_auto_keeps_narrow_features_and_little_else(seed, bands):
    pixels, features = narrow_features(seed, bands=bands)
    spectra = np.array([pixels[np.argsort(pixels[:, each].sum(axis=1))[:40]].mean(axis=0) for each in features])
    kept = np.flatnonzero(last(select_bands(pixels, spectra, sparsity="auto")).band_weights)
    assert len(kept) < bands / 4
    assert all(np.isin(each, kept).any() for each in features)


def test_the_predicted_errors_are_those_of_the_fits():
    cube, spectra, _ = mixed_cube(snr_db=30)
    pixels, random = cube.reshape(-1, 40), np.random.default_rng(0)
    covariance, wanted = np.cov(random.normal(size=(40, 60))), np.full((len(pixels), 3), 1 / 3)
    fit = _GrowingFit(pixels, spectra, wanted, covariance.copy())
    for band in (3, 30, 12):
        fit.add(band)
    whitener = np.linalg.inv(np.linalg.cholesky(covariance[np.ix_(bands := [3, 30, 12, 20], bands)])).T
    fractions = unmix(pixels[:, bands] @ whitener, spectra[:, bands] @ whitener, mode="sum-to-one").fractions
    assert fit.errors()[20] == pytest.approx(np.sum((fractions - wanted) ** 2), rel=0.01)


@pytest.mark.parametrize("shape", [(3000, 50), (400, 200), (100, 12), (900, 3000)])
def test_noise_is_told_from_the_faintest_materials(shape):
    random = np.random.default_rng(0)
    noise = random.normal(size=shape)
    assert is_only_noise(noise * random.uniform(0.1, 10, shape[1])) and is_only_noise(random.random(shape))
    assert not is_only_noise(noise + 0.5 * random.normal(size=(shape[0], 1)))
    # A narrow feature spans the same wavelengths however finely it is sampled.
    noise[:, : max(4, shape[1] // 50)] += 2 * random.normal(size=(shape[0], 1))
    assert not is_only_noise(noise)
