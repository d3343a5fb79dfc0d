"""B-SPICE, ED, PCE and the classifier, against quadprog, scikit-learn and simulations with known truth."""

import numpy as np
import pytest
import quadprog
from scipy.ndimage import convolve
from scipy.stats import entropy
from sklearn.metrics import adjusted_rand_score
from sklearn.svm import SVC

from algorithms import InputError, ed, pce, select_bands, unmix
from algorithms.classification import validation, voting
from algorithms.endmembers.band_selection.bspice import band_costs, best_weights
from algorithms.scoring import match_endmembers
from algorithms.unmixing.by_region import PiecewiseUnmixer, Placing
from tests.support.scenes import last, made_up_spectra, mixed_cube, separate_mixtures, three_triangles, varying_mixture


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


@pytest.mark.parametrize(("seed", "finish", "unit"), [(0, True, 1), (1, True, 1e4), (2, False, 1e-3)])
def test_ed_learns_means_and_deviations(seed, finish, unit):
    spectra, deviations = made_up_spectra(3, 80, np.random.default_rng(seed)), np.array([0.005, 0.01, 0.02])
    pixels, fractions = varying_mixture(spectra, deviations, seed, pixels=1500)
    found = last(ed(pixels * unit, count=3, finish=finish))
    matching = match_endmembers(found.endmembers, spectra)
    assert matching.angle < 0.02
    assert matching.fraction_rmse(unmix(pixels * unit, found.endmembers).fractions, fractions) < 0.06
    np.testing.assert_allclose(np.sqrt((found.spread**2).mean(axis=1))[matching.partners] / unit, deviations, rtol=0.3)


def test_ed_finds_the_bands_in_which_a_material_varies():
    random = np.random.default_rng(0)
    spectra = made_up_spectra(3, 60, random)
    pixels, fractions = varying_mixture(spectra, [0.004] * 3, 0)
    pixels[:, :15] += fractions[:, :1] * random.normal(0, 0.02, (len(pixels), 15))
    found = last(ed(pixels, count=3))
    spread = found.spread[match_endmembers(found.endmembers, spectra).partners[0]]
    assert spread[:15].mean() > 3 * spread[15:].mean()


def regions_of(pixels, **settings):
    found = last(pce(pixels, **settings))
    columns = np.arange(found.count).reshape(len(found.regions), -1).tolist()
    return found, PiecewiseUnmixer(found.regions, columns, "fcls")(pixels)


@pytest.mark.parametrize(("triangles", "settings"), [(3, {}), (1, {}), (3, {"search": "sampler"})])
def test_pce_counts_triangles(triangles, settings):
    pixels, labels = separate_mixtures(three_triangles(0)[:triangles], 0, 0.03, each=300)
    found, unmixed = regions_of(pixels, **settings)
    assert len(found.regions) == triangles
    assert adjusted_rand_score(labels, unmixed.region) > 0.9


@pytest.mark.parametrize("noise", [0, 0.003])
def test_pce_separates_mixtures_with_one_centre(noise):
    simplices = made_up_spectra(6, 60, np.random.default_rng(1)).reshape(2, 3, 60)
    simplices[1] += simplices[0].mean(axis=0) - simplices[1].mean(axis=0)
    pixels, labels = separate_mixtures(simplices, 0, noise, each=300)
    found, unmixed = regions_of(pixels * 5000, start_regions=6)
    assert adjusted_rand_score(labels, unmixed.region) > 0.9
    assert match_endmembers(found.endmembers, simplices.reshape(6, 60)).angle < 0.02
    assert np.median(unmixed.probability) > 0.99


@pytest.mark.parametrize("shape", [(1, 5), (2, 4)])
def test_pce_gives_regions_more_endmembers_rather_than_cut_them_up(shape):
    simplices = made_up_spectra(np.prod(shape), 40, np.random.default_rng(2)).reshape(*shape, 40)
    pixels, labels = separate_mixtures(simplices, 0, 0.003, each=400)
    found, unmixed = regions_of(pixels, start_regions=6)
    assert [len(region.endmembers) for region in found.regions] == [shape[1]] * shape[0]
    assert adjusted_rand_score(labels, unmixed.region) > 0.9
    assert match_endmembers(found.endmembers, simplices.reshape(-1, 40)).angle < 0.02


def test_a_triangles_density_adds_up_to_about_one():
    grid = np.mgrid[-1:4:0.01, -1:4:0.01].reshape(2, -1).T
    density = np.exp(Placing.of(grid, np.array([[0.0, 0], [3, 0.5], [1, 2]])).log_density_in_flat(0.03**2))
    assert density.sum() * 0.01**2 == pytest.approx(1, abs=0.03)


def test_impossible_requests_are_refused_at_once():
    flat = np.random.default_rng(0).random((50, 2))
    for request, words in (
        (lambda: pce(flat, count=4), "at most 3"),
        (lambda: ed(np.ones((50, 5)), count=3), "constant"),
        (lambda: select_bands(flat, flat[:3], sparsity=-1), "negative"),
    ):
        with pytest.raises(InputError, match=words):
            request()


@pytest.mark.parametrize("classes", [2, 5])
def test_votes_agree_with_scikit_learn(classes):
    random = np.random.default_rng(classes)
    labels = random.integers(0, classes, 400)
    features = random.normal(size=(400, 3)) + random.normal(size=(classes, 3))[labels]
    voter, unseen = voting.Voter(features, labels, classes), random.normal(size=(300, 3))
    machine = SVC(C=voting.PENALTY, gamma=1.0).fit(voter.whitened(features), labels)
    votes = voter.votes(unseen)
    assert (votes.sum(axis=1) == classes * (classes - 1) // 2).all()
    np.testing.assert_array_equal(votes.argmax(axis=1), machine.predict(voter.whitened(unseen)))


def test_smoothing_splits_and_entropy():
    random = np.random.default_rng(0)
    votes = random.integers(1, 9, (7, 9, 4)).astype(np.uint16)
    votes[2, 3] = 0
    expected = convolve(votes, np.ones((3, 3, 1)), mode="constant").argmax(axis=2) + 1
    expected[2, 3] = 0
    np.testing.assert_array_equal(voting.smoothed_classes(votes), expected)
    places = np.mgrid[:4, :20].reshape(2, -1).T.astype(float)
    np.testing.assert_array_equal(validation.separate_halves(np.zeros(80, int), places), places[:, 1] >= 10)
    histograms = np.vstack([random.dirichlet(np.ones(4), 3), [0, 1, 0, 0]])
    np.testing.assert_allclose(validation.entropies(histograms), entropy(histograms, axis=1))
