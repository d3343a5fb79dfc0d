import numpy as np
import pytest
from scipy.stats import binomtest, linregress

from algorithms.checking.estimates import estimate_accuracies, estimate_shares, slope_of
from algorithms.checking.strata import Strata, StratifiedSample
from tests.support.checks import OLOFSSON_COUNTS, OLOFSSON_HECTARES, OLOFSSON_PIXELS, repeated_checks, width_alone

MAPPED, FOUND = np.divmod(np.repeat(np.arange(16), OLOFSSON_COUNTS.ravel()), 4)
OLOFSSON = StratifiedSample(Strata(OLOFSSON_PIXELS, np.eye(4), np.eye(4)), MAPPED)


def test_olofssons_areas_and_standard_errors():
    shares = estimate_shares(OLOFSSON, np.eye(4)[MAPPED], np.eye(4)[FOUND], 0.95, 0)
    hectares = 900_000 * np.column_stack([shares.values, 1.96 * shares.standard_errors])
    np.testing.assert_allclose(hectares, OLOFSSON_HECTARES, atol=1)


def test_olofssons_accuracies():
    found = estimate_accuracies(OLOFSSON, MAPPED, FOUND, 4, 0.95)
    np.testing.assert_array_equal(found.counts, OLOFSSON_COUNTS)
    np.testing.assert_allclose(
        [*found.overall.values, *1.96 * found.overall.standard_errors], [0.947, 0.018], atol=6e-4
    )
    np.testing.assert_allclose(found.users.values, [0.88, 0.73, 0.93, 0.96], atol=0.005)
    np.testing.assert_allclose(found.producers.values, [0.75, 0.85, 0.93, 0.96], atol=0.005)
    np.testing.assert_allclose(found.users.ranges[0], binomtest(66, 75).proportion_ci(0.95), atol=0.002)


def test_a_flawless_sample_still_leaves_room_for_errors():
    sample = StratifiedSample(Strata(np.array([900, 100]), np.eye(2), np.eye(2)), strata := np.repeat([0, 1], [20, 5]))
    shares = estimate_shares(sample, np.eye(2)[strata], np.eye(2)[strata], 0.9, 0)
    assert shares.standard_errors.tolist() == [0, 0]
    assert shares.ranges[1, 0] < 0.06 < 0.19 < shares.ranges[1, 1]
    users = estimate_accuracies(sample, strata, strata, 2, 0.9).users
    np.testing.assert_allclose(users.ranges, [binomtest(it, it).proportion_ci(0.9) for it in (20, 5)])


def test_the_slope_of_a_simple_sample_is_nearly_least_squares():
    random = np.random.default_rng(0)
    mapped = random.random((400, 1))
    found = 0.1 + 0.6 * mapped + random.normal(0, 0.05, mapped.shape)
    sample = StratifiedSample(
        Strata(np.array([10**6]), np.full((1, 1), 0.5), np.full((1, 1), 1 / 3)), np.zeros(400, int)
    )
    line, slope = linregress(mapped[:, 0], found[:, 0]), slope_of(sample, mapped, found)
    assert slope == pytest.approx(line.slope, abs=0.05)
    assert estimate_shares(sample, mapped, found, 0.9, slope).values[0] == pytest.approx(0.4, abs=0.005)


@pytest.mark.parametrize("stratified", [True, False])
@pytest.mark.parametrize("are_classes", [True, False])
def test_ranges_hold_for_a_biased_map_with_a_class_of_two_percent(stratified, are_classes):
    random = np.random.default_rng(1)
    truth = random.dirichlet(0.3 * np.array([0.55, 0.3, 0.13, 0.02]), 20_000)
    mapped = (truth + random.gamma(0.1, 0.25, truth.shape)) * [1, 1.4, 0.7, 1]
    truth = np.eye(4)[truth.argmax(axis=1)] if are_classes else truth
    held, widths = repeated_checks(mapped / mapped.sum(axis=1, keepdims=True), truth, draws=150, stratified=stratified)
    assert held.min() >= 0.87
    assert (widths < 0.6 * width_alone(truth))[:2].all()
